"""Automata: the scalar kernels against every path, and the vector kernels against the scalar."""

import re
from dataclasses import replace

import mealign
import numpy as np
import pytest
from cases import mutated, sequence, totals
from mealign import Arc, Automaton

EXAMPLES = ["edit-distance", "affine", "frame-sensitive", "frame-maintenance", "local"]
ODD = Automaton(
    "odd",
    "a",
    {"c": -0.5, "a": -2},
    (
        Arc("a", "b", weight=-0.3),
        Arc("a", "c", weight=-1),
        Arc("b", "c", weight=0.2),  # two silent routes from a to c
        Arc("a", "a", "a", "a", 1),
        Arc("c", "a", "ab", "ba", 0.7),
        Arc("b", "a", "..", ".", -0.4),
        Arc("c", "c", "..", "..", -1.1, differ=True),
        Arc("c", "b", "a|a", "", 0.3),
        Arc("b", "a", "", "G.", -0.2),
        Arc("c", "a", ".", "", -2),
        Arc("c", "a", "", ".", -2),
    ),
    temperature=0.7,
)


def fits(arc, x, y):
    """Whether an arc can consume the ends of x and y."""
    pattern, seen = f"{arc.x}#{arc.y}".replace("|", ""), {}
    sizes = [len(side.replace("|", "")) for side in (arc.x, arc.y)]
    if sizes[0] > len(x) or sizes[1] > len(y):
        return False
    text = f"{x[len(x) - sizes[0] :]}#{y[len(y) - sizes[1] :]}"
    if arc.differ and x[-arc.steps[0] :] == y[-arc.steps[1] :]:
        return False
    return all(
        seen.setdefault(p, t) == t if p.islower() else re.fullmatch(p, t)
        for p, t in zip(pattern, text, strict=True)
    )


def every_path(automaton, x, y, state, i=0, j=0):
    if (i, j) == (len(x), len(y)) and state in automaton.final:
        yield automaton.final[state], []
    for arc in automaton.arcs:
        p, q = i + arc.steps[0], j + arc.steps[1]
        if arc.source == state and p <= len(x) and q <= len(y) and fits(arc, x[:p], y[:q]):
            own = [(i + k, j + k) for k in range(min(arc.steps))]
            for score, pairs in every_path(automaton, x, y, arc.target, p, q):
                yield arc.weight + score, own + pairs


@pytest.mark.parametrize("model", [ODD, "microsatellite", *EXAMPLES], ids=str)
@pytest.mark.long
def test_automata_agree_with_every_path(model):
    rng, model = np.random.default_rng(3), mealign.load_model(model)
    for _ in range(12):
        x, y = (sequence(rng, rng.integers(1, 5), "AGN") for _ in "xy")
        paths = list(every_path(model, x, y, model.start))
        best, log_total, posterior = totals(paths, len(x), len(y), model.temperature)
        a = mealign.align(x, y, model)
        assert a.score == pytest.approx(best)
        assert max(s for s, pairs in paths if pairs == [*map(tuple, a.pairs)]) == pytest.approx(
            best
        )
        assert mealign.log_likelihood(x, y, model) == pytest.approx(log_total)
        np.testing.assert_allclose(mealign.posterior(x, y, model), posterior, atol=1e-5)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_vector_kernels_run_those_that_fit_and_agree_with_the_scalar(name):
    rng, fast = np.random.default_rng(4), mealign.load_model(name)
    slow = replace(fast)
    vars(slow)["as_machine"] = None
    assert fast.as_machine
    x = sequence(rng, 50)
    y = mutated(rng, x, 0.3)
    for decoder in ("viterbi", "mea"):
        a, b = (mealign.align(x, y, model, decoder) for model in (fast, slow))
        assert a.score == pytest.approx(b.score, abs=1e-4)
    np.testing.assert_allclose(
        *(mealign.posterior(x, y, model) for model in (fast, slow)), atol=1e-5
    )


def test_what_does_not_fit_the_vector_kernels():
    assert ODD.as_machine is None
    two_routes = replace(ODD, arcs=tuple(a for a in ODD.arcs if max(len(a.x), len(a.y)) < 2))
    assert two_routes.as_machine is None


@pytest.mark.parametrize(
    ("name", "x", "y", "score"),
    [
        ("edit-distance", "GAUUACA", "GCAUGCU", -4),
        ("affine", "GGGGACUACCCC", "GGGGCCCC", -4.5),
        ("frame-sensitive", "GGGGAUACCCC", "GGGGCCCC", -1.5),
        ("frame-sensitive", "GGGGAUAUAUCCCC", "GGGGCCCC", -3),
        ("frame-sensitive", "GGGGAUAUCCCC", "GGGGCCCC", -5),
        ("frame-maintenance", "ACGUACGU", "ACGUACGU", 8),
        ("local", "UUUUGACGCUUU", "AAGACGCAA", 5),
        ("microsatellite", "G" + "CA" * 7 + "U", "G" + "CA" * 4 + "U", -0.75),
        ("microsatellite", "G" + "CA" * 4 + "U", "G" + "CA" * 3 + "U", -4),  # too few copies
    ],
)
def test_the_examples_score_as_their_files_say(name, x, y, score):
    assert mealign.align(x, y, name).score == pytest.approx(score)
