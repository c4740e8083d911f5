"""What Whisper writes with no network, and how a sentence of G differs from that."""
