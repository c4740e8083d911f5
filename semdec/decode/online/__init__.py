"""Decoding while the speaker is still talking."""
