"""The library of entity grammars, whose words have typed values."""
