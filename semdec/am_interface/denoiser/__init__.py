"""A small network that estimates clean speech from noisy speech."""
