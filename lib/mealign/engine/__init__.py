"""Runs machines. `run` is the front, and `reference` the plain form that checks the rest.

`jobs` sends each pair to the form for its size: `short`, `long` or `scalar`. The first two run the
kernels of `vector`. The engine knows nothing of base pairs, and of models only their weights.
"""
