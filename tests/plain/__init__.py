"""Slow and plain forms of the algorithms, which the fast ones are tested against."""
