"""What the taggers see of a sentence."""
