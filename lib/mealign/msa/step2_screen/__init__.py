"""Step 2: each sequence's strand, its flanks, and whether it is related.

`groups` parts unrelated families, and `sample` is the step for one of them. `gathering` makes the
family's `screen`, a profile whose `search` gives `verdicts`. Only `corrections` change a sequence.
"""
