"""File formats and encodings."""
