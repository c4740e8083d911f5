"""Second stages that label a transcript, for comparison with the one-pass search."""
