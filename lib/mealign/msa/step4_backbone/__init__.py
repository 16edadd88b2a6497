"""Step 4: the first representatives, aligned all against all. A small family is all backbone."""
