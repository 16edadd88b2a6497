"""Families. `aligner` is the front, and `steps` has the method from posteriors to columns."""
