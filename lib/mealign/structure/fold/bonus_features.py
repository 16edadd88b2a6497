"""What a homologue can say for a base pair (i, k). The bonus is a weighted sum of these.

A residue's counterpart is the one that it is aligned to. The names are keys of the model file.
"""

BONUS_FEATURES = (
    "bias",
    "aligned",  # each of the two is aligned to something
    "unpaired",  # each one's counterpart is unpaired
    "both_aligned",
    "both_same",  # both counterparts are the same bases
    "right_sides",  # the first's counterpart pairs downstream, and the second's upstream
    "can_pair",  # the counterparts could pair
    "covary",  # they could, though both differ
    # Three measures of how far the counterparts do pair.
    "root_support",
    "support",
    "strong_support",
)
