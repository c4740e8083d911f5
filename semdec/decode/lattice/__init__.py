"""Word lattices: made from a search or read from a file, and N-best lists from them."""
