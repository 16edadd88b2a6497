"""Runs machines: the plain reference, the vector kernels and batching."""
