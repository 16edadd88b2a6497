import io
import subprocess
from functools import partial
from itertools import permutations

import mealign
import numpy as np
import pytest
from Bio import AlignIO
from cases import mutated, peak_of, sequence
from mealign.benchmark.families.agreement import agreement, residues_right, structure_f1
from mealign.benchmark.families.sets import draw_sets
from mealign.cli.main import main


@pytest.fixture(scope="module")
def trnas(families):
    return next(own for own in draw_sets(families, 10, None, 200, 1) if own.family == "RF00005")


def written(tmp_path, names, texts, *options):
    (tmp_path / "in.fa").write_text(
        "".join(f">{n}\n{t}\n" for n, t in zip(names, texts, strict=True))
    )
    assert not main(["msa", str(tmp_path / "in.fa"), "-o", str(tmp_path / "out"), *options])
    return (tmp_path / "out").read_text()


def test_trnas_get_their_alignment_and_their_cloverleaf(trnas):
    found = mealign.msa(trnas.sequences)
    scores = agreement(found.rows, trnas.rows)
    assert scores.f1 > 0.85
    assert scores.width < 1.15
    assert structure_f1(found.rows, found.structure, trnas.rows, trnas.structure) > 0.85
    careful = agreement(mealign.msa(trnas.sequences, gamma=0.1).rows, trnas.rows)
    assert careful.precision > scores.precision
    assert careful.width > scores.width


@pytest.mark.parametrize("model", ["rna-structure", "rna", "frame-sensitive"])
@pytest.mark.parametrize("count", [1, 2, 3, 70])
def test_rows_keep_their_order_and_letters_whatever_the_order_and_threads(model, count):
    rng = np.random.default_rng(count)
    root = sequence(rng, 45, "ACGT" * 9 + "N")
    odd = [root.lower(), sequence(rng, 80), root, root[10:25], "A", root]
    texts = [*odd, *(mutated(rng, root, 0.3) for _ in range(count))][:count]
    found = mealign.msa(texts, model)
    assert [row.replace("-", "") for row in found.rows] == texts
    letters = np.array([list(row) for row in found.rows])
    assert (letters != "-").any(axis=0).all()
    assert (np.isnan(found.confidence) == (letters == "-")).all()
    assert 0 <= np.nanmin(found.confidence) <= np.nanmax(found.confidence) <= 1
    assert len(found.structure) == len(found.rows[0])
    reversed_ = mealign.msa(texts[::-1], model, threads=3)
    assert reversed_.rows[::-1] == found.rows
    np.testing.assert_array_equal(reversed_.confidence[::-1], found.confidence)


def test_a_fragment_finds_its_place_and_an_unrelated_row_gets_little_confidence(trnas):
    whole, unrelated = trnas.sequences[0], sequence(np.random.default_rng(0), 75)
    found = mealign.msa([*trnas.sequences, whole[20:55], unrelated], "rna")
    shared = [a for a, b in zip(found.rows[0], found.rows[-2], strict=True) if b != "-"]
    assert "".join(shared)[:30] == whole[20:50]
    confidence = np.nanmean(found.confidence, axis=1)
    assert confidence[-1] < confidence[:10].min()


def test_proteins_have_no_structure():
    found = mealign.msa(["MKVLAAGIW", "MKVLGIW", "MRVLAAGLW"], mealign.classic(matrix="BLOSUM62"))
    assert (found.rows[1], found.structure) == ("MKVL--GIW", "." * 9)


@pytest.mark.parametrize("form", ["fasta", "stockholm", "clustal"])
def test_biopython_reads_each_format_with_repeated_names(form, trnas, tmp_path):
    text = written(tmp_path, ["same"] * 10, trnas.sequences, "--format", form)
    rows = [str(record.seq) for record in AlignIO.read(io.StringIO(text), form)]
    assert rows == [str(r.seq) for r in mealign.msa(trnas.sequences).to_biopython()]


def test_cmbuild_takes_the_stockholm_file(trnas, tmp_path, tool):
    text = written(tmp_path, "aabcdefghi", trnas.sequences, "--format", "stockholm")
    assert text.count(" PP ") == 10
    subprocess.run(
        [tool("cmbuild"), "out.cm", "out"], cwd=tmp_path, check=True, capture_output=True
    )
    assert (tmp_path / "out.cm").read_text().count("[ MATP") >= 18


def test_names_stay_text_in_a_page(trnas, tmp_path):
    names = ['<script>"', "b", "c"]
    assert "<script>" not in written(tmp_path, names, trnas.sequences[:3], "--format", "html")
    assert "<script>" not in mealign.msa({names[0]: "ACGU", "b": "ACGU"})._repr_html_()


def test_limits_and_bad_input():
    rng = np.random.default_rng(0)
    with pytest.raises(mealign.TooLargeError, match=r"'seq2' has 600,000 residues.* 500,000"):
        mealign.msa(["ACGU", "A" * 600_000])
    with pytest.raises(mealign.TooLargeError, match="may have 1,000,000 sequences"):
        mealign.msa(["A"] * 1_000_001)
    with pytest.raises(mealign.TooLargeError, match="a backbone of 900 such sequences needs"):
        mealign.msa([sequence(rng, 100) for _ in range(900)], backbone=900)
    with pytest.raises(mealign.MealignError, match="backbone must be a whole number from 1"):
        mealign.msa(["ACGU"], backbone=0)
    with pytest.raises(mealign.MealignError, match="sequence b: '%' at position 3"):
        mealign.msa({"a": "ACGU", "b": "AC%U"})
    with pytest.raises(mealign.MealignError, match="no sequences"):
        mealign.msa([])


def test_dna_letters_change_no_structure(trnas):
    rna = trnas.sequences[0]
    assert mealign.msa([rna, rna.replace("U", "T")]).structure == mealign.msa([rna, rna]).structure


def test_several_alignments_get_a_note(tmp_path, capsys):
    (tmp_path / "in.sto").write_text("# STOCKHOLM 1.0\na ACGU\nb AC-U\n//\n" * 2)
    assert not main(["msa", str(tmp_path / "in.sto")])
    assert "holds 2 alignments" in capsys.readouterr().err


def test_a_profile_takes_a_family():
    found = mealign.msa(["GGCAUCC", "GGCUUCC"], "rna")
    assert len(mealign.Profile.from_alignment(found)) == 7


@pytest.mark.long
def test_an_unused_copy_is_not_surely_unaligned():
    rng = np.random.default_rng(0)
    x = sequence(rng, 80)
    found = mealign.msa([x, "AC" * 9 + x + sequence(rng, 2300) + x + "AC" * 9], "rna")
    confidence = found.confidence[1][~np.isnan(found.confidence[1])]
    for copy in (confidence[18:98], confidence[-98:-18]):
        assert np.median(copy) < 0.8


def test_placed_rows_are_no_surer_than_their_columns(families):
    (u2,) = (own for own in draw_sets(families, 60, None, 400, 1) if own.family == "RF00004")
    found = mealign.msa(u2.sequences)
    right = residues_right(found.rows, u2.rows).mean()
    assert np.nanmean(found.confidence) == pytest.approx(right, abs=0.04)


@pytest.mark.long
@pytest.mark.parametrize("gamma", [0.05, None])
def test_insertions_that_were_never_compared_are_not_surely_aligned(gamma):
    rng = np.random.default_rng(0)
    left, right = sequence(rng, 50), sequence(rng, 50)
    inserted = [sequence(rng, 10 + 8 * k).lower() * (k < 8) for k in range(200)]
    texts = [mutated(rng, left, 0.1) + middle + mutated(rng, right, 0.1) for middle in inserted]
    found = mealign.msa(texts, "rna", gamma=gamma)
    filled = ~np.isnan(found.confidence)
    positions, depth = filled.cumsum(axis=1) - 1, filled.sum(axis=0)
    posteriors = {
        (a, b): mealign.posterior(texts[a], texts[b]) for a, b in permutations(range(8), 2)
    }
    thin = np.flatnonzero((depth > 1) & (depth == filled[:8].sum(axis=0)))
    assert gamma or len(thin) > 20
    stated, truths = [], []
    for column in thin:
        rows, at = np.flatnonzero(filled[:, column]), positions[:, column]
        stated += found.confidence[rows, column].tolist()
        truths += [np.mean([posteriors[a, b][at[a], at[b]] for b in rows if b != a]) for a in rows]
    assert sum(stated) <= sum(truths) + 0.02 * len(truths)
    assert not gamma or len(thin) < 3


@pytest.mark.long
@pytest.mark.parametrize(("model", "megabytes"), [("rna", 20), ("rna-structure", 100)])
def test_a_family_keeps_within_its_memory(model, megabytes):
    rng = np.random.default_rng(0)
    root = sequence(rng, 1500)
    texts = [mutated(rng, root) for _ in range(3)]
    work = partial(mealign.msa, texts, model, threads=2, max_memory=f"{megabytes}M")
    assert work() == mealign.msa(texts, model)  # which also compiles
    assert peak_of(work)[1] < megabytes * 2**20


def test_a_family_that_cannot_keep_within_it_is_refused():
    texts = [sequence(np.random.default_rng(seed), 1500) for seed in range(3)]
    with pytest.raises(
        mealign.TooLargeError, match=r"needs [\d.]+M of memory and the limit is 20M"
    ):
        mealign.msa(texts, threads=2, max_memory="20M")
