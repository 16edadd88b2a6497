from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from mealign import MealignError
from mealign.alphabet import canonical
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split, sample_and_split


def test_a_sample_is_exact_seeded_spread_and_grows_in_place(families):
    small, large = (sample(families, Request(n, 5), 1) for n in (12, 30))
    assert len(small) == 12
    assert sorted(Counter(pair.family for pair in small).values()) == [1] * 4 + [2] * 4
    assert set(small) < set(large)
    assert small == sample(families[::-1], Request(12, 5), 1) != sample(families, Request(12, 5), 2)


def test_with_no_cap_it_is_every_allowed_pair_once(families):
    family = next(found for found in families if found.title == "snR75")
    everything = [family.pair(*rows) for rows in combinations(range(len(family.records)), 2)]
    allowed = [
        a.names
        for a in everything
        if a.x != a.y and a.identity >= 0.8 and all(80 <= len(side) <= 90 for side in (a.x, a.y))
    ]
    drawn = sample([family], Request(min_length=80, max_length=90, min_identity=0.8), 1)
    assert len(allowed) > 64
    assert sorted(pair.reference.names for pair in drawn) == sorted(allowed)


def test_too_large_a_request_says_how_many_there_are(families):
    with pytest.raises(MealignError, match="547 pairs were asked for, but there are only 36 in 8"):
        sample(families, Request(547, 5), 1)


@pytest.mark.long
def test_the_default_sample_of_rfam(rfam):
    pairs, notes = sample_and_split(rfam, Request(547, 5, max_length=1000), Split())
    assert (len(pairs), len({pair.family for pair in pairs}), notes) == (547, 547, [])
    assert all(canonical(pair.reference.x) != canonical(pair.reference.y) for pair in pairs)
    assert all(pair.split == Split().side(pair.group) for pair in pairs)
    assert any(pair.group.startswith("CL") for pair in pairs)
    assert 0.4 < sum(pair.split == "test" for pair in pairs) / 547 < 0.6


def test_the_default_split_never_changes():
    """The built-in models were trained on its train side."""
    sides = "".join(Split().side(f"RF{k:05}")[1] for k in range(1, 25))
    assert sides == "errerrreerrrrererrrrerer"  # r is train and e is test


def test_a_group_moves_only_to_fill_an_empty_side(families):
    pairs, notes = sample_and_split(families, Request(per_family=1), Split(1, 1e-9))
    assert Counter(pair.split for pair in pairs) == {"train": 7, "test": 1}
    assert "was moved to the test side" in notes[0]


def test_one_group_is_split_by_sequence_with_a_warning(families):
    clan = [replace(found, tags={"CL": "one"}) for found in families[:2]]
    pairs, notes = sample_and_split(clan, Request(40), Split())
    train, test = (
        {side for p in pairs if p.split == split for side in (p.reference.x, p.reference.y)}
        for split in ("train", "test")
    )
    assert train and test and not train & test
    assert "split by sequence" in notes[0]
    with pytest.raises(MealignError, match="too few sequences"):
        sample_and_split([f for f in families if len(f.records) == 2], Request(), Split())
