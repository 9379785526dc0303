"""The compiled grammar, its kernels, charts and forests."""
