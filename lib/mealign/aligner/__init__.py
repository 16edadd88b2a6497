"""The aligner of pairs."""
