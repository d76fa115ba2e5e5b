"""The kernels of the exact engine. `_exact.py` chooses between them."""
