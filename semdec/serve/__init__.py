"""A speech-to-text and intent service that speaks the Wyoming protocol."""
