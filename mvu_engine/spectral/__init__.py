"""Spectral methods as kernels, and the kernel PCA that embeds them."""
