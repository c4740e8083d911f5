"""Measures of results against reference labels."""
