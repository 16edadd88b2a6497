"""A multiple alignment to look at: in a terminal, a notebook, a page or a figure."""
