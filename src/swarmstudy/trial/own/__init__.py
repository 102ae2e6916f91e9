"""The user's own Python: find it, load it, hand it `problem`, and fit it to the budget."""
