"""The one-pass search of HCLG, and what it measures of its paths."""
