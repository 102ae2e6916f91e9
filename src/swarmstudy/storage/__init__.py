"""Storage helpers: atomic writes, checksums, JSON records, the disk cache and module discovery."""
