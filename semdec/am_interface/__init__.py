"""Audio, front ends and acoustic models."""
