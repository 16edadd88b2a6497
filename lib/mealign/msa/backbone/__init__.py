"""All against all: the posteriors of every pair, a tree, and joining along it."""
