"""What is run on the pairs: fitting, decoding, other aligners, and their accuracy."""
