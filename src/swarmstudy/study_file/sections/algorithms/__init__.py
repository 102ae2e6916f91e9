"""The key `algorithms`."""
