"""Matching: from two folds and a posterior to the evidence for each possible match."""
