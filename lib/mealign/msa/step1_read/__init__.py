"""Step 1: the caller's sequences, or an alignment, checked and as codes."""
