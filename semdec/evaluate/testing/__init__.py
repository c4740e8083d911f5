"""``semdec test``: a model against its user's cases, or against its own sources."""
