"""Measurements beside peers. Run each as ``python -m benchmarks.NAME``."""

import os

# Everything is measured on one thread.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
