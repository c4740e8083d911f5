"""Viterbi search, and frames from the labels on its best path."""
