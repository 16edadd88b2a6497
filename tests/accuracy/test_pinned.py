"""No kind of input gains or loses without a change to `pinned.tsv`."""

import pytest
from accuracy.kinds import WITH_DATA, WITH_INDELIBLE
from accuracy.pins import KINDS, measured, pinned
from mealign.benchmark.families.indelible import PROGRAM

TOLERANCE = 0.002


def test_the_table_has_every_kind():
    assert list(pinned()) == list(KINDS)


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_f1_and_width_are_as_pinned(kind, request, tool):
    if kind in WITH_DATA:
        request.getfixturevalue("data")
    if kind in WITH_INDELIBLE:
        tool(PROGRAM)
    assert tuple(measured(kind)) == pytest.approx(pinned()[kind], abs=TOLERANCE)
