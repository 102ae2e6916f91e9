"""Runs that were made elsewhere: from other people's files to contestants."""
