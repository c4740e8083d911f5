"""CMU Sphinx acoustic models."""
