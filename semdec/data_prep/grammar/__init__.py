"""Grammar files, all read into one expression tree."""
