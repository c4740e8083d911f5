"""Sources to build from, with inputs and their right results."""
