"""Statistics of plain samples, which know nothing of problems or tables."""
