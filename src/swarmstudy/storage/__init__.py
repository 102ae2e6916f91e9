"""Files that are written whole, values kept as JSON, the cache folder, and our modules by folder."""
