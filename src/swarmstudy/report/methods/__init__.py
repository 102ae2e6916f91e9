"""Describe a study's methods and problems in words, from the settings and versions that it used."""
