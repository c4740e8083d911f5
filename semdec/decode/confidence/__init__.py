"""Posterior probabilities of meanings, from a forward pass beside the search."""
