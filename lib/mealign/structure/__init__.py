"""Secondary structure as evidence for alignment.

`fold` predicts base pairs, `match` turns them into a weight for each possible match, `rounds` does
the two by turns, and `train` fits the weights of all that.
"""
