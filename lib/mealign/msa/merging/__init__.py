"""Join finished alignments, each of which keeps its own columns. `aligner` is the front."""
