"""A finished alignment. `scored` has its data, and `alignment` what users ask of it: its `masks`,
its `codons`, and each form of `display`."""
