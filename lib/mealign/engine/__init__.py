"""Runs machines. `run` is the front; `tests/plain/engine.py` has the plain form that checks it.

`jobs` sends each pair to the form for its size: `short`, `long` or `scalar`. The first two run the
kernels of `vector`. The engine knows nothing of base pairs, and of models only their weights.
"""
