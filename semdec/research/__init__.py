"""The papers' two-stage systems, rescoring models and `compare`. Decoding never imports this."""
