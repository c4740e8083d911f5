"""Helpers for fast array code, most of them for numba."""
