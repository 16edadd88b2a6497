"""Step 3: the family's model, unless the caller named one."""
