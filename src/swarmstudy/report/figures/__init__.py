"""One module for each kind of figure, and a few helpers. `report.drawing` explains them."""
