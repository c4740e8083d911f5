"""Every language but English: one implementation, and a pack of words for each."""
