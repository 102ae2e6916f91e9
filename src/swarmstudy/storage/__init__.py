"""Files that are written whole, values as JSON, the cache folder, and our modules by folder."""
