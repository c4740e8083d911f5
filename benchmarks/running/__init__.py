"""Running and timing this tree, its releases and its peers, and reporting the figures."""
