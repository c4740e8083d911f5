"""Log-linear models of a sequence of tags: their form, search and training."""
