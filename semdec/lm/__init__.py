"""Estimation of language and intent models."""
