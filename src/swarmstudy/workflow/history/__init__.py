"""The versions of each algorithm, and the commands `diff` and `history` that compare them."""
