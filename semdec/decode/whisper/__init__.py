"""The Whisper search: G, walked token by token once an utterance has ended."""
