"""Check whether a study's results agree with the values that a paper published."""
