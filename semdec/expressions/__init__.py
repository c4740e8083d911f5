"""The expression tree behind grammars and typed values."""
