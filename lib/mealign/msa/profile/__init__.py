"""One profile HMM of an alignment: its columns, its weights, and the sums over its paths."""
