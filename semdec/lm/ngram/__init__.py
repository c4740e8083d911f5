"""N-gram models of words, classes and word-label pairs."""
