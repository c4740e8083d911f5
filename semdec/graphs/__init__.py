"""G, L, C and H, their composition, and the flat arrays that are searched."""
