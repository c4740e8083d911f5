"""Home Assistant's sentence templates, and the house that fills them."""
