"""Suggest how to fix a study-file entry whose imported table is ambiguous.

`proposals` guesses keys to add to the entry. `message` tries each guess, and lists those that work
in the error message.
"""
