"""H, C and L, and their composition with G."""
