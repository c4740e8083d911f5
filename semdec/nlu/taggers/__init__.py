"""The second stage of a two-stage pipeline: from words to their meaning."""
