"""Whether a sentence means an intent, judged against the way that the examples put it."""
