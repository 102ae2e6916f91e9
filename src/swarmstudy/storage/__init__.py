"""Files that are written whole, values kept as JSON, and the cache folder."""
