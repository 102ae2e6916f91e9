"""The methods, in words: made from the settings and the versions that were really used."""
