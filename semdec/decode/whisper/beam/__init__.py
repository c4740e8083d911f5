"""Walking G with Whisper's decoder, a token at a time."""
