"""Step 5: rows onto an alignment, each by itself. `add` takes this step too.

`core` places the other representatives on the backbone, and `shards` all other rows on that core.
The `placer` finds a row's `posterior` under a `nearest_profile`, and `decoding` its columns. Those
become `slots`, and `insertions` makes new columns for what lies between them.
"""
