"""Families. `aligner` is the front, and `core` has the steps in their order."""
