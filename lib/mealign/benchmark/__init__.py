"""Scores alignments against references: data sets, metrics, statistics, other aligners."""
