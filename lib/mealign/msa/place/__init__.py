"""Rows onto an alignment, for `add` and for large families."""
