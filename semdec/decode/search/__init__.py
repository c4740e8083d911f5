"""Viterbi beam search, in a reference engine and a fast one."""
