"""Decoding typed sentences with G."""
