"""Reading users' text, whatever its syntax and however it was saved."""
