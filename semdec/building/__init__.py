"""From sources to the parts of a model."""
