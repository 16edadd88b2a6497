"""The scalar form, one cell at a time in float64: for models and sums that have no kernels."""
