"""Language models that choose among a recogniser's best sentences."""
