"""From trial files to result tables: pure functions, with nothing of layout or drawing."""
