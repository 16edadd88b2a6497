"""Add sequences to a trusted alignment. `aligner` is the front.

The `adder` takes a stream of them. The `fitter` gives each its strand and its columns, by steps 2
and 5 of a family; `oligos` and `base_pairs` are its ways for a primer and for an uncertain RNA.
Each becomes a `new_row`, which is written at once, or joins the old rows in `assembly`.
"""
