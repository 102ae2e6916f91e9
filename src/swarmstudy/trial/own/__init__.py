"""Support for the user's own Python code.

These modules find and import it, pass it the `problem` object, check what it returns, and find the
iteration count with which it spends the budget.
"""
