"""Rows all against all: the posteriors of every pair, a guide tree, and joining along it."""
