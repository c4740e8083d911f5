"""The semantically structured language model."""
