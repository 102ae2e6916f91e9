"""Readers for the longer sections of a study file, with a module or package for each section."""
