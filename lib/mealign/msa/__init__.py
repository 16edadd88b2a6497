"""Families. `aligner` is the front, and `steps` calls the six `step` folders in their order.

The steps share `progressive`, which aligns rows all against all, and `profile`, which compares one
sequence with an alignment. They end in a `result`. `adding`, `assessing` and `merging` are the
other commands, and each takes some of the same steps.
"""
