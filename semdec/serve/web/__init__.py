"""``semdec serve --http``: a JSON API, and a page that uses it."""
