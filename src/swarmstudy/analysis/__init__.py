"""Turn a study's stored trials into statistics, result tables and cautions.

Layout and drawing are left to the package `report`.
"""
