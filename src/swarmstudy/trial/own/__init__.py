"""The user's own Python: find it, load it, hand it `problem`, and check it."""
