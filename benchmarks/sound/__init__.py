"""Making speech, and degrading it."""
