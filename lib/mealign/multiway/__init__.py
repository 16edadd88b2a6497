"""Exact partially local alignment of two to four sequences."""
