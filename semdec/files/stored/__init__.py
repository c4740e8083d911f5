"""semdec's own stored files: the archive, its versions, and checks on what it holds."""
