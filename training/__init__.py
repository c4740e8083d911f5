"""How the denoiser's weights are made. docs/noise.md has the commands and the credits."""
