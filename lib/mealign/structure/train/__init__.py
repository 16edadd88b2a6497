"""Training: the grammar, and then each round on what the earlier ones give."""
