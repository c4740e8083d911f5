"""Pretrained weights: fetching, reading, converting and keeping them."""
