"""Grapheme-to-phoneme conversion (G2P), for words that no dictionary has."""
