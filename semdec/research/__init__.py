"""The papers' two-stage systems, their rescoring models, and `compare`. Decoding never imports this."""
