"""`Alignment.states`, and the marks of arcs."""

import pickle

import mealign
import numpy as np
import pytest
from cases import SHAPES, every_path, mutated, random_machine, sequence, state_paths
from mealign.loading import built_in_names
from mealign.model.paths import automaton_path


@pytest.mark.parametrize("moves", SHAPES)
def test_the_states_are_those_of_the_best_of_every_path(moves):
    rng = np.random.default_rng(0)
    machine = random_machine(rng, moves)
    for n, m in ((1, 1), (3, 2), (2, 4)):
        x, y = sequence(rng, n), sequence(rng, m)
        scores = [score for score, _ in every_path(machine, x, y)]
        scored = dict(zip(state_paths(machine.moves, n, m), scores, strict=True))
        states = mealign.align(x, y, machine, "viterbi").states
        assert scored[tuple(map(machine.states.index, states))] == pytest.approx(max(scores))
    assert mealign.align(x, y, machine, "mea").states is None


@pytest.mark.parametrize("name", built_in_names())
def test_a_path_has_a_state_a_column_and_its_arcs_have_the_score(name):
    rng, model = np.random.default_rng(1), mealign.load_model(name)
    for x in (sequence(rng, 3), sequence(rng, 40), "GU" + "CA" * 9 + "GG"):
        a = mealign.align(x, mutated(rng, x, 0.3) + "A", model, "viterbi")
        assert len(a.states) == len(a.mark_line) == len(a.moves)
        assert pickle.loads(pickle.dumps(a)).states == a.states
        if isinstance(model, mealign.Automaton):
            arcs = [model.arcs[k] for k in automaton_path(model, a)]
            total = sum(arc.weight for arc in arcs) + model.final[arcs[-1].target]
            assert total == pytest.approx(a.score)


def test_the_view_marks_matches_out_of_frame():
    a = mealign.align("AUGGCCAAGCUGACGUUCGAU", "AUGGCCAAGCUACGUUCGAU", "frame-maintenance")
    assert set(a.mark_line) == set("|+ ")
    assert [m for m, s in zip(a.mark_line, a.states, strict=True) if s == "frame0"] == ["|"] * 11
    assert a.mark_line in a.view()
