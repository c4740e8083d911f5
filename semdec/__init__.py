"""Offline speech to intent."""
