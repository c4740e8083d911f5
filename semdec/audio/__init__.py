"""Reading and resampling audio, and finding the speech in it."""
