"""Kaldi models, features and data folders."""
