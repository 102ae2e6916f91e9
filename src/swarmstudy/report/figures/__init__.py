"""One module for each kind of figure. See `drawing` for what such a module holds."""
