"""Corpora and the text that goes into them."""
