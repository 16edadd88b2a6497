"""The identity bands that results are reported in."""

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Floats

DISTANT = 0.6  # a pair of lower identity is distant
BANDS = ("<50%", "50–60%", "60–70%", "70–80%", "80–90%", "≥90%")


def band_of(identity: Floats) -> NDArray[np.intp]:
    """The place in `BANDS` of each identity."""
    return np.digitize(identity, (0.5, 0.6, 0.7, 0.8, 0.9))
