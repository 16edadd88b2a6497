import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.aligner.unknown_runs import pairs_with_runs
from mealign.alphabet import RNA, reverse_complement
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.faults import UnrelatedRNAs, rows_with_dropped, with_faults
from mealign.benchmark.families.sets import draw_sets
from mealign.cli.main import main
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.io.rows import fasta_text
from mealign.io.tables import read_rows
from mealign.structure.consensus import consensus

CLEAN = {"trim": True, "drop_unrelated": True}


@pytest.fixture(scope="module")
def u1(families):
    return next(own for own in draw_sets(families, 8, None, 300, 1) if own.family == "RF00003")


def without_empty_columns(rows):
    letters = np.array([list(row) for row in rows])
    return tuple(map("".join, letters[:, (letters != "-").any(axis=0)]))


def test_a_clean_family_gets_no_note(u1):
    found = mealign.msa(u1.sequences)
    assert not found.notes
    assert found == mealign.msa(u1.sequences, **CLEAN)
    assert [(m.start, m.end) for m in found.members] == [(0, len(text)) for text in u1.sequences]


@pytest.mark.parametrize("reversed_", [(0,), (1, 4, 6), (0, 1, 2, 3, 4)])
def test_the_majority_decides_the_strand(u1, reversed_):
    texts = [reverse_complement(t) if k in reversed_ else t for k, t in enumerate(u1.sequences)]
    minority = set(reversed_) if len(reversed_) < 4 else set(range(8)) - set(reversed_)
    given, corrected = mealign.msa(texts, "rna", strand="forward"), mealign.msa(texts, "rna")
    assert {k for k, m in enumerate(given.members) if m.strand == "-"} == minority
    assert [row.replace("-", "") for row in given.rows] == texts
    assert np.nanmax(given.confidence[sorted(minority)]) == 0
    assert "--strand" in given.notes[0]
    assert {name for name in corrected.names if "/" in name} == {
        f"seq{k + 1}/{len(texts[k])}-1" for k in minority
    }
    assert agreement(corrected.rows, u1.rows).f1 > 0.75


@pytest.mark.parametrize("length", [120, 400])
def test_an_unrelated_row_disturbs_nothing(u1, length):
    alone, found = (
        mealign.msa([*u1.sequences, *more])
        for more in ([], [sequence(np.random.default_rng(0), length)])
    )
    assert [m.is_related for m in found.members] == [True] * 8 + [False]
    assert without_empty_columns(found.rows[:8]) == alone.rows
    assert found.structure.replace(".", "") == alone.structure.replace(".", "")
    assert np.nanmax(found.confidence[8]) == 0


def test_all_faults_are_corrected_and_listed(u1, families, tmp_path):
    rng = np.random.default_rng(0)
    flanks = [(int(rng.integers(30, 150)), int(rng.integers(30, 150))) for _ in range(8)]
    texts = [
        sequence(rng, a) + text + sequence(rng, b)
        for text, (a, b) in zip(u1.sequences, flanks, strict=True)
    ]
    texts[2], flanks[2] = reverse_complement(texts[2]), flanks[2][::-1]
    (tmp_path / "in.fa").write_text(fasta_text(list("abcdefgh="), [*texts, sequence(rng, 200)]))
    paths = [str(tmp_path / name) for name in ("in.fa", "out.sto", "s.tsv")]
    assert not main(["msa", paths[0], "-o", paths[1], "--summary", paths[2], "--clean"])
    listed = list(read_rows(paths[2]))
    assert [(row["strand"], row["is_related"]) for row in listed][1:3] == [
        ("+", "True"),
        ("-", "True"),
    ]
    assert (listed[8]["name"], listed[8]["is_related"], listed[8]["row_name"]) == ("=", "False", "")
    assert listed[2]["row_name"] == f"c/{listed[2]['end']}-{int(listed[2]['start']) + 1}"
    found = np.array(
        [(int(row["start"]), int(row["length"]) - int(row["end"])) for row in listed[:8]]
    )
    assert abs(found - flanks).mean() < 6
    given = mealign.msa(texts)
    assert np.nanmax(given.confidence[:, ~given.family_columns]) == 0
    assert set(np.array(list(given.structure))[~given.family_columns]) == {"."}
    assert (
        given.stockholm().split("#=GC RF")[1].split()[0].strip(".")
        == "x" * given.family_columns.sum()
    )
    faulty = with_faults(u1, "hits", UnrelatedRNAs(families), 1)
    corrected, raw = (
        agreement(rows_with_dropped(mealign.msa(faulty.sequences, **o)), faulty.rows).f1
        for o in (CLEAN, {})
    )
    assert min(corrected, raw) > 0.75


def test_one_flank_among_clean_rows_is_cut(u1):
    texts = [sequence(np.random.default_rng(0), 300) + u1.sequences[0], *u1.sequences[1:]]
    found = mealign.msa(texts, trim=True)
    assert [m.has_flanks for m in found.members] == [True] + [False] * 7
    assert found.members[0].start == pytest.approx(300, abs=6)


def within_flanks(cores, lengths):
    rng = np.random.default_rng(1)
    return [
        sequence(rng, before) + core + sequence(rng, after)
        for core, (before, after) in zip(cores, lengths, strict=True)
    ]


def cut_from(found):
    return np.array([(m.start, m.length - m.end) for m in found.members])


def test_long_flanks_of_like_length_are_cut_from_a_short_family():
    rng = np.random.default_rng(0)
    root = sequence(rng, 60)
    lengths = np.stack([rng.integers(120, 128, 8), rng.integers(30, 150, 8)], axis=1)
    texts = within_flanks([mutated(rng, root, 0.1) for _ in range(8)], lengths.tolist())
    assert abs(cut_from(mealign.msa(texts, trim=True)) - lengths).max() <= 10


@pytest.mark.parametrize("lengths", [(50, 50), (100, 100), (80, 0)])
def test_flanks_of_one_length_are_cut(u1, lengths):
    found = mealign.msa(within_flanks(u1.sequences, [lengths] * 8), trim=True)
    assert abs(cut_from(found) - lengths).mean() <= 5


@pytest.mark.parametrize("seed", range(4))
def test_a_distant_family_keeps_its_rows_and_their_strands(families, seed):
    (trnas,) = draw_sets([own for own in families if own.family == "RF00005"], 10, None, 300, seed)
    found = mealign.msa(within_flanks(trnas.sequences, [(150, 150)] * 10), "rna", **CLEAN)
    assert [(m.strand, m.is_related) for m in found.members] == [("+", True)] * 10


def test_copies_do_not_make_a_distant_family_seem_close(families):
    trnas = [own for own in families if own.family == "RF00005"]
    dropped = 0
    for seed in range(4):
        texts = draw_sets(trnas, 10, None, 300, seed)[0].sequences
        found = mealign.msa(texts + texts[:1] * 19 + texts[1:2] * 4, "rna")
        dropped += sum(not member.is_related for member in found.members)
    assert dropped <= 1


def test_reads_that_tile_an_rna_have_no_flanks():
    whole = sequence(np.random.default_rng(0), 320)
    found = mealign.msa([whole[k : k + 80] for k in range(0, 241, 40)], **CLEAN)
    assert found.consensus.upper() == whole
    assert not found.notes


def test_rows_that_are_set_aside_cost_no_columns(u1):
    unrelated = sequence(np.random.default_rng(0), 150)
    alone, beside = (mealign.msa([*u1.sequences, *more]).masked(0.9) for more in ([], [unrelated]))
    assert beside.rows[:8] == alone.rows


def test_the_summary_gives_a_strand_as_a_bare_sign(u1, tmp_path):
    texts = [reverse_complement(u1.sequences[0]), *u1.sequences[1:4]]
    source, summary = tmp_path / "hits.fa", tmp_path / "hits.tsv"
    source.write_text(fasta_text(list("abcd"), texts))
    assert main(["msa", str(source), "--summary", str(summary)]) == 0
    assert [line.split("\t")[1] for line in summary.read_text().splitlines()[1:]] == list("-+++")


def test_a_fragment_within_flanks_loses_most_of_them():
    errors = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        root, lengths = sequence(rng, 160), rng.integers(30, 100, (10, 2))
        cores = [mutated(rng, root, 0.1) for _ in range(10)]
        cores[7:] = cores[7][30:90], cores[8][70:130], cores[9][45:115]
        found = mealign.msa(within_flanks(cores, lengths.tolist()), trim=True)
        errors.append(abs(cut_from(found) - lengths)[7:].mean())
    assert np.mean(errors) <= 21  # a third of a mean flank


def test_two_copies_within_flanks_are_both_kept():
    rng = np.random.default_rng(0)
    root, lengths = sequence(rng, 70), rng.integers(30, 100, (8, 2))
    cores = [mutated(rng, root, 0.1) for _ in range(8)]
    cores[0] += sequence(rng, 40) + cores[0]
    found = mealign.msa(within_flanks(cores, lengths.tolist()), "rna", trim=True)
    assert found.members[0].end - found.members[0].start >= len(cores[0]) - 25


def test_missing_ends_cost_no_base_pairs_and_no_columns(u1):
    whole, halves = (
        u1.sequences[:4],
        [t[:80] if k % 2 else t[80:] for k, t in enumerate(u1.sequences[4:] * 2)],
    )
    assert mealign.msa(whole + halves).structure.count("(") >= 0.85 * mealign.msa(
        whole
    ).structure.count("(")
    root = sequence(np.random.default_rng(0), 320)
    found = mealign.msa([root[start : start + 80] for start in range(0, 241, 40)])
    assert [len(row) - len(row.lstrip("-")) for row in found.rows] == list(range(0, 241, 40))


def test_halves_of_one_side_do_not_part_the_whole_rows(u1):
    whole = u1.sequences[:4]
    alone, beside = (mealign.msa([*whole, *more]) for more in ([], [t[:80] for t in u1.sequences]))
    assert agreement(beside.rows[:4], alone.rows).recall > 0.9


@pytest.mark.parametrize("end", ["", "C"])
def test_halves_of_one_side_cost_no_base_pairs_even_with_a_base_at_the_far_end(end):
    whole, rng = "GGGCGCAGGCUAGCAAAAGAAAGCUAGCCUGCGCCC", np.random.default_rng(0)
    wholes = [whole[:14] + sequence(rng, 4) + whole[18:] for _ in range(4)]
    halves = [whole[:14] + sequence(rng, 4) + end.rjust(18, "-") for _ in range(8)]
    model, budget = mealign.load_model("rna-structure"), Budget(2**30)
    alone, beside = (consensus(model, [*wholes, *more], budget) for more in ([], halves))
    assert beside.count("(") >= alone.count("(") - 1 > 10


@pytest.mark.parametrize("model", ["rna", "rna-structure", "rna-viterbi"])
@pytest.mark.parametrize("run", [130, 1200])
def test_a_run_of_n_opens_no_gap(model, run):
    rng = np.random.default_rng(0)
    root = sequence(rng, 230 + run)
    texts = [root[:start] + "N" * run + root[start + run :] for start in (100, 150)]
    assert mealign.align(*texts, model).cigar == f"{len(root)}M"
    assert mealign.align(texts[0], root[:110] + root[113:], model).moves.count(3) == len(root) - 3
    assert "-" not in "".join(mealign.msa([*texts, root], model).rows)


def test_a_run_is_sought_within_each_sequence_of_a_batch():
    texts = ["ACNNN", "NNAC", "AC", "NNNNN", "NNNNNAC", "A", "NNNN", "NNNN"]
    assert pairs_with_runs(Batch.of(RNA, texts)).tolist() == [False, True, True, False]


def test_a_careful_setting_closes_no_run():
    root = sequence(np.random.default_rng(0), 400)
    found = mealign.align(root[:100] + "N" * 200 + root[300:], root, scheme="threshold", gamma=0.1)
    assert found.confidence.min() > 0.9


def test_a_large_family_is_screened():
    rng = np.random.default_rng(0)
    root = sequence(rng, 90)
    texts = [mutated(rng, root, 0.12) for _ in range(80)] + [sequence(rng, 90)]
    texts[:80:4] = map(reverse_complement, texts[:80:4])
    found = mealign.msa(texts, "rna", threads=2, **CLEAN)
    assert [k for k, m in enumerate(found.members) if m.strand == "-"] == list(range(0, 80, 4))
    assert len(found) == 80


def test_sequences_that_share_nothing_get_a_note_and_are_all_kept():
    rng = np.random.default_rng(0)
    found = mealign.msa([sequence(rng, 90) for _ in range(3)], "rna", **CLEAN)
    assert len(found) == 3
    assert "show no relation" in found.notes[0]
