"""Tables as people save them: text files, workbooks, and the numbers in their cells."""
