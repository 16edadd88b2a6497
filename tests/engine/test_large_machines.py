import mealign
import numpy as np
import pytest
from cases import random_machine, sequence
from mealign.engine.scalar import tables
from mealign.model.machine import MOST_STATES
from plain import engine as reference


@pytest.mark.parametrize("temperature", [1, 0.002])  # the second leaves float64's range
@pytest.mark.parametrize(("n", "m"), [(1, 1), (1, 4), (6, 5)])
def test_a_large_machine_agrees_with_the_reference(n, m, temperature, monkeypatch):
    monkeypatch.setattr(tables, "_STEPS_AT_ONCE", 2000)  # several slabs
    rng = np.random.default_rng(n + m)
    machine = random_machine(rng, (3, 1, 2) * 7)
    machine = mealign.Machine(**vars(machine) | {"temperature": temperature})
    assert machine.is_large
    x, y = sequence(rng, n, "ACGUN"), sequence(rng, m)
    score, moves = reference.viterbi(machine, x, y)
    found = mealign.align(x, y, machine, "viterbi")
    assert (found.score, found.moves) == (pytest.approx(score), moves)
    assert mealign.log_likelihood(x, y, machine) == pytest.approx(
        reference.log_likelihood(machine, x, y)
    )
    np.testing.assert_allclose(
        mealign.posterior(x, y, machine), reference.posterior(machine, x, y), atol=1e-6
    )


def test_too_many_states_are_refused_before_the_file_is_parsed(tmp_path):
    states = "".join(f"  s{k}: {{consumes: xy}}\n" for k in range(MOST_STATES + 1))
    (tmp_path / "big.yaml").write_text(f"states:\n{states}not: [valid")
    with pytest.raises(mealign.TooLargeError, match=r"big\.yaml: 513 states, .* may have 512"):
        mealign.load_model(tmp_path / "big.yaml")
