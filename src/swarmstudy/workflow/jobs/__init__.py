"""What runs in the processes that the workflow starts."""
