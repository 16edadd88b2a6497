"""Before a family is aligned: each sequence's strand, its stretch, and whether it belongs."""
