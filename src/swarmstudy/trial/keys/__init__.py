"""When a stored trial is current: its key, and the built-in code that goes into it."""
