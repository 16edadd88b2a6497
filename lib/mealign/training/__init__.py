"""Fit machines for the conditional likelihood of reference alignments."""
