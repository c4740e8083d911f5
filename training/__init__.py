"""How the shipped weights are made. docs/noise.md and docs/rejection.md have the commands."""
