"""The tables of the README and the docs, from those of the target `published`."""
