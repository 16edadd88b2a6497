"""Sparse tables: evidence on its way into the engine, and posteriors on their way out."""
