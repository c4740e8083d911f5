"""How the shipped weights are made: `python -m training` for acceptance, and see docs/noise.md."""
