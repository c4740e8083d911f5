"""Deciding between ``ok`` and ``no_match``."""
