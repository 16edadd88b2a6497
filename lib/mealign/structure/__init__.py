"""Secondary structure as evidence for alignment: folding, and rounds of folding and aligning."""
