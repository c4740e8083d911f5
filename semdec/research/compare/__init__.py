"""Comparing one-stage with two-stage pipelines on the same recordings."""
