"""The confidence of an alignment that is given, whose rows and columns stay as they are."""
