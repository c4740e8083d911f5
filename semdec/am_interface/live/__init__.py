"""Audio and features that arrive a piece at a time."""
