from dataclasses import replace

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.aligner.relatedness import local_sums
from mealign.alphabet import RNA
from mealign.cli.main import main
from mealign.engine.batch import Batch
from mealign.model.homology import Homology
from plain import engine as reference


@pytest.mark.parametrize(("n", "m"), [(1, 1), (1, 20), (17, 9), (30, 25)])
def test_the_sums_are_those_of_the_corrected_machine(n, m):
    rng, machine = np.random.default_rng(n), Homology().machine()
    x, y = sequence(rng, n, "AAACGU"), sequence(rng, m, "AACGUU")
    in_x, in_y = (
        np.array([(s.count(base) + 0.25) / (len(s) + 1) for base in "ACGU"]) for s in (x, y)
    )
    emissions = tuple(
        e - np.log(in_x @ np.exp(e) @ in_y) if e.ndim == 2 else e for e in machine.emissions
    )
    expected = reference.log_likelihood(replace(machine, emissions=emissions), x, y)
    assert local_sums()(Batch.of(RNA, [x, y]))[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("n", "m", "letters"),
    [(30, 30, "ACGU"), (100, 120, "AAAUUUCG"), (60, 900, "ACGU"), (1100, 1200, "GGCCAU")],
)
def test_unrelated_sequences_seldom_get_a_small_p_value(n, m, letters):
    rng = np.random.default_rng(0)
    p = np.array(
        [
            mealign.relatedness(sequence(rng, n, letters), sequence(rng, m, letters)).p_value
            for _ in range(300)
        ]
    )
    assert (p < 0.01).mean() <= 0.02
    assert 0.005 < (p < 0.1).mean() < 0.15


@pytest.mark.parametrize("flank", [0, 200, 3000])
def test_a_shared_stretch_is_found_within_flanks(flank):
    rng = np.random.default_rng(0)
    core = sequence(rng, 120)
    x, y = (
        sequence(rng, flank) + mutated(rng, core, 0.1) + sequence(rng, flank // k) for k in (1, 2)
    )
    assert mealign.relatedness(x, y).p_value < 1e-6
    assert mealign.relatedness(x, y).bits == pytest.approx(mealign.relatedness(y, x).bits, abs=0.5)


def test_one_letter_is_no_evidence():
    assert min(mealign.relatedness(base * 200, base * 190).p_value for base in "AN") > 0.05


def test_the_command_adds_columns_and_a_note(tmp_path, capsys):
    rng = np.random.default_rng(0)
    (tmp_path / "in.fa").write_text(f">a\n{sequence(rng, 90)}\n>b\n{sequence(rng, 90)}\n")
    assert not main(["align", str(tmp_path / "in.fa"), "--relatedness", "--format", "tsv"])
    header, row = (line.split("\t") for line in capsys.readouterr().out.splitlines())
    assert header[-3:] == ["cigar", "bits", "p_value"]
    assert float(row[-1]) > 0.01
    assert not main(["align", str(tmp_path / "in.fa")])
    assert "no evidence that these sequences are related" in capsys.readouterr().err
