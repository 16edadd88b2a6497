"""What must hold of any family, and the stages that make it hold."""

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import reverse_complement
from mealign.benchmark.families import faults
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.conditions import simulated_set
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.families.simulation import Evolution, simulated_rows


def substituted(rng, text, rate):
    return "".join(sequence(rng, 1) if rng.random() < rate else letter for letter in text)


@pytest.mark.parametrize("backbone", [None, 3])
@pytest.mark.parametrize("seed", range(12))
def test_overlapping_pieces_give_their_sequences_columns(seed, backbone):
    rng = np.random.default_rng(seed)
    whole = sequence(rng, int(rng.integers(120, 500)))
    spans = [(0, len(whole) * 3 // 4), (len(whole) // 4, len(whole))]
    spans += [(a, len(whole) - b) for a, b in rng.integers(0, len(whole) // 3, (8, 2))]
    if seed % 2 and not backbone:  # tiles, most of which share nothing
        size = int(rng.integers(70, 120))
        starts = [*range(0, len(whole) - size, size // 2), len(whole) - size]
        spans = [(start, start + size) for start in starts]
    found = mealign.msa([whole[a:b] for a, b in spans], backbone=backbone)
    assert found.rows == tuple(("-" * a + whole[a:b]).ljust(len(whole), "-") for a, b in spans)


@pytest.mark.parametrize("backbone", [None, 2])
@pytest.mark.parametrize("seed", range(20))
def test_substitutions_and_runs_of_n_open_no_inner_gap(seed, backbone):
    rng = np.random.default_rng(seed)
    root, texts = sequence(rng, int(rng.integers(60, 400))), []
    for _ in range(rng.integers(2, 9)):
        text, size = substituted(rng, root, 0.03), int(rng.integers(5, len(root) // 4))
        for start in rng.integers(0, len(root) - size + 1, rng.integers(3)):
            text = text[:start] + "N" * size + text[start + size :]
        texts.append(text)
    assert not any("-" in row.strip("-") for row in mealign.msa(texts, backbone=backbone).rows)


@pytest.mark.parametrize("seed", range(6))
def test_a_reverse_complement_changes_only_the_strand(families, seed):
    own = draw_sets(families, 8, None, 200, seed)[seed % 3]
    texts = faults.with_faults(own, "hits", faults.UnrelatedRNAs(families), seed).sequences
    before = mealign.msa(texts, "rna").members
    for row in [*[k for k, m in enumerate(before) if m.strand == "-"][:1], len(texts) - 1]:
        after = mealign.msa(
            [*texts[:row], reverse_complement(texts[row]), *texts[row + 1 :]], "rna"
        )
        old, new = before[row], after.members[row]
        assert (new.is_related, new.start, new.end) == (
            old.is_related,
            old.length - old.end,
            old.length - old.start,
        )
        assert new.strand == "+"


@pytest.mark.parametrize("seed", range(4))
def test_every_copy_counts(seed):
    rng = np.random.default_rng(seed)
    common, other = sequence(rng, 120), sequence(rng, 120)
    texts = [mutated(rng, other, 0.05) for _ in range(5)] + [common] * (6 + 5 * seed)
    assert mealign.msa(texts, drop_unrelated=True).rows == (common,) * (6 + 5 * seed)


def test_flanks_are_not_piled_up(families):
    rng = np.random.default_rng(0)
    clean = next(own for own in draw_sets(families, 8, None, 170, 1) if own.family == "RF00003")
    flanked = faults.flanked(clean, rng)
    f1 = [agreement(mealign.msa(own.sequences).rows, own.rows).f1 for own in (clean, flanked)]
    assert f1[1] > f1[0] - 0.06


@pytest.mark.long
def test_a_deep_family_gets_its_own_rates_unless_a_model_is_named():
    own = simulated_set("deep", 2, 101)
    found, named = mealign.msa(own.sequences), mealign.msa(own.sequences, "rna")
    assert (found.model, named.model) == ("own rates", "rna")
    assert all(member.is_related for member in found.members)
    scores = agreement(found.rows, own.rows)
    assert scores.f1 > max(0.94, agreement(named.rows, own.rows).f1 + 0.05)
    assert scores.width < 1.05


def test_rfams_families_keep_the_trained_model(families):
    for own in draw_sets(families, 10, None, 400, 1):
        assert mealign.msa(own.sequences).model == "rna-structure", own.name


def test_refinement_pays(families, monkeypatch):
    from mealign.msa.progressive import aligner as progressive

    def f1():
        sets = draw_sets(families, 16, None, 300, 1)
        return np.mean([agreement(mealign.msa(s.sequences, "rna").rows, s.rows).f1 for s in sets])

    refined = f1()
    monkeypatch.setattr(progressive, "cuts_of", lambda merges: [])
    assert refined > f1()


def large(rows, seed=0):
    truth = simulated_rows(np.random.default_rng(seed), Evolution(rows, 150, 0.15, 0.03))
    return truth, [row.replace("-", "") for row in truth]


def test_a_large_family_is_accurate_and_calibrated_whatever_the_order_and_threads():
    from mealign.benchmark.families.agreement import residues_right

    truth, texts = large(600)
    found, other = mealign.msa(texts), mealign.msa(texts[::-1], threads=2)
    scores, stated = agreement(found.rows, truth), found.confidence[~np.isnan(found.confidence)]
    assert (scores.f1 > 0.975, scores.width < 1.05) == (True, True)
    # It errs low here, since the backbone's rows are further apart than most.
    assert -0.03 < stated.mean() - residues_right(found.rows, truth).mean() < 0.01
    assert other.rows[::-1] == found.rows
    np.testing.assert_array_equal(other.confidence[::-1], found.confidence)


def test_a_clade_that_the_backbone_missed_has_its_insertion_aligned():
    rng, (_, texts) = np.random.default_rng(0), large(40)
    inserted = sequence(rng, 40)
    pieces = [inserted, inserted[:10] + inserted[16:], inserted[:25] + inserted[29:]]
    clade = [texts[0][:70] + piece + texts[0][70:] for piece in pieces]
    for found in (
        mealign.msa([*texts, *clade], backbone=1),
        mealign.add(mealign.msa(texts), clade, align_insertions=True),
    ):
        for row in found.rows[-2:]:
            assert sum(a not in (b, "-") for a, b in zip(row, found.rows[-3], strict=True)) <= 1


def test_fragments_and_unrelated_rows_stay_out_of_the_backbone():
    from mealign.alphabet import RNA
    from mealign.msa.words import representatives

    rng, (_, texts) = np.random.default_rng(7), large(30)
    others = [text[40:90] for text in texts] + [sequence(rng, 150) for _ in range(10)]
    each = list(map(RNA.encode, others + texts))
    assert representatives(each, np.ones(len(each), int), 4, 10).min() >= len(others)


def test_many_proteins_are_placed_too():
    rng, letters = np.random.default_rng(0), "ACDEFGHIKLMNPQRSTVWY"
    root = sequence(rng, 60, letters)
    texts = [root[:k] + sequence(rng, 1, letters) + root[k + 1 :] for k in rng.integers(0, 60, 90)]
    found = mealign.msa([*texts, root[:20] + root[25:]], mealign.classic(matrix="BLOSUM62"))
    assert found.rows[:-1] == tuple(texts)
    assert "-----" in found.rows[-1]
