"""Whether a sentence is worded as the examples of an intent are."""
