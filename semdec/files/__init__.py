"""Reading text, JSON, YAML, XML, zip and binary files. Nothing here knows of speech."""
