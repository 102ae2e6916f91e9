"""Low-level services for all packages: the base error, output, subprocesses and portability."""
