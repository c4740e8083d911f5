"""From a path of words and marks to a semantic frame."""
