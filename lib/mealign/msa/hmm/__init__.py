"""A profile HMM of an alignment, against which single sequences are searched and placed."""
