from dataclasses import replace
from itertools import islice

import mealign
import numpy as np
import pytest
from cases import SHAPES, every_path, mutated, random_machine, sequence
from mealign import Alignment
from mealign.alphabet import RNA
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.methods.training_examples import fragment, hold_out, pieces
from mealign.model.simulation import pair_hmm, simulate
from mealign.training import parameters
from mealign.training.architectures import starting_machine
from mealign.training.descent import Schedule, train
from mealign.training.objectives import Example, loss_and_gradient
from mealign.training.pruning import prune

REFERENCE = Alignment.from_rows("GGAC--UNACRGU-A", "-GACCAUGA--G-CA")


def numerical(loss, weights, places):
    steps = 1e-5 * np.eye(len(weights))[places]
    return [(loss(weights + step) - loss(weights - step)) / 2e-5 for step in steps]


@pytest.mark.parametrize("moves", SHAPES)
def test_the_loss_is_the_conditional_likelihood(moves):
    rng = np.random.default_rng(0)
    machine = random_machine(rng, moves)
    paths = [
        (score, pairs) for score, pairs in every_path(machine, "GACU", "GCA") if score > -np.inf
    ]
    for _, pairs in paths[:: len(paths) // 8]:
        partners = np.array([dict(pairs).get(i, -1) for i in range(4)])
        same, everything = (
            np.logaddexp.reduce([s for s, p in paths if p == pairs or k]) for k in (0, 1)
        )
        example = Example(RNA.encode("GACU"), RNA.encode("GCA"), partners)
        assert loss_and_gradient(machine, example)[0] == pytest.approx(everything - same)


# The last two gradients are themselves differences, with a step of 1e-4.
@pytest.mark.parametrize(
    ("objective", "tolerance"),
    [("likelihood", 1e-6), ("margin", 1e-6), ("brier", 1e-3), ("expected_f1", 1e-3)],
)
def test_the_gradient_against_finite_differences(objective, tolerance):
    rng, example, start = (
        np.random.default_rng(1),
        Example.of(REFERENCE, RNA),
        starting_machine(2, 2),
    )
    own, shape = len(parameters.flatten(start)), (len(example.x), len(example.y))
    weights = np.append(parameters.flatten(start), np.zeros(shape)) + rng.normal(
        0, 0.5, own + np.prod(shape)
    )

    def evidence(weights, _):
        return weights.reshape(shape), np.ravel

    def measure(weights):
        return loss_and_gradient(
            parameters.with_weights(start, weights[:own]),
            example,
            objective,
            evidence,
            weights[own:],
        )

    places = np.flatnonzero(np.isfinite(weights))
    expected = numerical(lambda w: measure(w)[0], weights, places)
    np.testing.assert_allclose(measure(weights)[1][places], expected, atol=tolerance)


def test_pruning_keeps_the_used_transitions_and_the_symmetry():
    example = Example.of(Alignment.from_rows("GGACUUCGGUCC", "GGAC---GGUCC"), RNA)
    pruned = prune(starting_machine(1, 1), [example], 7)
    assert np.isfinite(pruned.transitions).tolist() == [[1, 1, 1], [1, 1, 0], [1, 0, 1]]


def test_a_reference_that_the_machine_cannot_produce():
    example = Example.of(Alignment.from_rows("AC-G", "A-UG"), RNA)
    assert loss_and_gradient(mealign.load_model("study"), example) is None


@pytest.mark.long
def test_training_nears_the_true_model_is_seeded_and_stays_symmetric():
    true = pair_hmm(0.35, 0.1, 0.4, 60)
    draws = (a for a in simulate(true, np.random.default_rng(2)) if a.x and a.y)
    fitted, held, fresh = ([Example.of(a, RNA) for a in islice(draws, 150)] for _ in range(3))
    start = starting_machine(1, 1)
    one, two = (train(start, fitted, held, Schedule(), threads).machine for threads in (1, 2))

    def loss(machine):
        return np.mean([loss_and_gradient(machine, example)[0] for example in fresh])

    assert loss(one) - loss(true) < 0.15 * (loss(start) - loss(true))
    assert parameters.flatten(one).tolist() == parameters.flatten(two).tolist()
    x, y = fresh[0].x, fresh[0].y
    x, y = ("".join(RNA.letters[code] for code in side) for side in (x, y))
    assert mealign.log_likelihood(x, y, one) == pytest.approx(mealign.log_likelihood(y, x, one))


@pytest.mark.parametrize("model", ["rna", "rna-structure"])
def test_swapping_x_and_y_transposes_the_posterior(model):
    rng = np.random.default_rng(3)
    x = sequence(rng, 90)
    y = mutated(rng, x, 0.35)[12:] + "N"
    np.testing.assert_allclose(
        mealign.posterior(x, y, model), mealign.posterior(y, x, model).T, atol=1e-5
    )


def test_validation_groups_are_not_fitted(families):
    fitted, held = hold_out(sample(families, Request(per_family=3), 1), 1)
    assert fitted and held
    assert not {pair.group for pair in fitted} & {pair.group for pair in held}


def test_a_long_reference_is_cut_up_and_not_dropped():
    x = sequence(np.random.default_rng(5), 2000)
    whole = Alignment.from_rows(x, x[:700] + "-" * 50 + x[750:])
    parts = [piece.reference for piece in pieces(Pair("p", "f", "g", whole))]
    assert (len(parts), b"".join(part.moves for part in parts)) == (3, whole.moves)


def test_a_fragment_keeps_its_part_of_the_reference():
    x = sequence(np.random.default_rng(4), 200)
    whole = Pair("p", "f", "g", Alignment.from_rows(x, x))
    for name in "abcdef":
        cut = fragment(replace(whole, name=name), 1).reference
        assert 30 <= len(cut.pairs) == min(len(cut.x), len(cut.y)) <= 150
        assert cut.identity == 1
