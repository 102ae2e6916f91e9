"""Helpers for text that users write or read: decoding, parsing, labels, limits and messages."""
