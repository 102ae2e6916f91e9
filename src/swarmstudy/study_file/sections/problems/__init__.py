"""The key `problems`."""
