"""G, for each kind of source."""
