"""The benchmark of multiple alignments: its sets, the methods run on them, and its tables."""
