"""A reader for each family of sequence formats. `io.sequences` chooses among them."""
