"""Where the pairs come from: sources, sampling, the split, and synthetic data."""
