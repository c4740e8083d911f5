"""Whisper: fetched and converted by a build, and run with onnxruntime."""
