"""Readers for files that hold tables (text, Excel, LaTeX, MATLAB, NumPy), and for their numbers."""
