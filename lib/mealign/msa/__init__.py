"""Multiple alignment of a family, by maximum expected accuracy over pairwise posteriors."""
