"""Folding: the probability of each base pair, from one sequence or with its homologues' help."""
