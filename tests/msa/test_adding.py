import io
import subprocess

import mealign
import numpy as np
import pytest
from Bio import AlignIO
from cases import mutated, sequence
from mealign.alphabet import reverse_complement
from mealign.benchmark.families.adding import Addition
from mealign.benchmark.families.sets import draw_sets
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from mealign.io.tables import read_rows
from mealign.msa.adding import base_pairs

OLD = """# STOCKHOLM 1.0
#=GF ID hairpin
#=GF SQ 2
#=GF CC one
#=GF CC two
#=GS a DE the first
a            GGGCAUGCAUCG.AUUCGUGCAUGCCCAGUC
#=GR a XY    0123456789012345678901234567890
b            GGGCAUGCAUCG.AUUCGUGCAUGCCCAGUC
#=GC SS_cons <<<<<<<<<.AA......>>>>>>>>>aa..
#=GC mine    abcdefghijklmnopqrstuvwxyzABCDE
//
"""
PLAIN, LONGER = "GGGCAUGCAUCGAUUCGUGCAUGCCCAGUC", "GGGCAUGCAUCGAUAAAAAAUCGUGCAUGCCCAGUC"


@pytest.fixture(scope="module")
def task(families):
    return Addition(
        next(s for s in draw_sets(families, 25, None, 200, 1) if s.family == "RF00005"), 5
    )


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.sto").write_text(OLD)
    (tmp_path / "new.fa").write_text(f">c a copy\n{PLAIN}\n>d\n{LONGER}\n")

    def added(line):
        assert not main(f"add {line}".split())
        return (tmp_path / line.split()[-1]).read_text()

    return added


def test_held_out_rows_find_their_columns_whatever_their_company(task):
    found = mealign.add(task.old_rows, task.new_sequences)
    assert np.mean([f1 for f1, _ in task.scores(found.rows)]) > 0.9
    assert [
        "".join(np.array(list(row))[found.family_columns]) for row in found.rows[:20]
    ] == task.old_rows
    assert [row.replace("-", "") for row in found.rows[20:]] == task.new_sequences
    together = mealign.add(task.old_rows, task.new_sequences[::-1], keep_columns=True, threads=2)
    alone = [
        mealign.add(task.old_rows, [text], keep_columns=True).rows[-1]
        for text in task.new_sequences
    ]
    assert list(together.rows[:19:-1]) == alone


def test_new_sequences_are_screened(task):
    rng, own = np.random.default_rng(0), task.old_rows[0].replace("-", "")
    new = {
        "reversed": reverse_complement(own),
        "flanked": sequence(rng, 60) + own + sequence(rng, 40),
        "unrelated": sequence(rng, 75),
    }
    found = mealign.add(task.old_rows, new)
    assert [(m.strand, m.is_related) for m in found.members] == [
        ("-", True),
        ("+", True),
        ("+", False),
    ]
    assert (found.members[1].start, found.members[1].end) == pytest.approx(
        (60, 60 + len(own)), abs=10
    )
    assert found.rows[20] == found.rows[0]
    assert np.nanmax(found.confidence[22]) == 0
    clean = mealign.add(task.old_rows, new, strand="both", trim=True, drop_unrelated=True)
    assert (len(clean), clean.names[20], clean.rows[20]) == (
        22,
        f"reversed/{len(own)}-1",
        clean.rows[0],
    )


@pytest.mark.parametrize("exact", [False, True])
def test_reads_find_their_place_in_a_long_alignment(exact):
    rng = np.random.default_rng(0)
    root = sequence(rng, 2000)
    old = mealign.msa([root, *(mutated(rng, root, 0.05) for _ in range(3))], "rna")
    unknown = root[700:800] + "N" * 150 + root[950:1050]
    reads = {
        0: root[:250],
        900: reverse_complement(root[900:1150]),
        700: unknown,
        1750: root[1750:],
    }
    found = mealign.add(old, list(reads.values()), strand="both", exact=exact)
    for start, row in zip(reads, found.rows[4:], strict=True):
        faced = "".join(a for a, b in zip(found.rows[0], row, strict=True) if b != "-")
        assert (faced[:90], faced[-90:]) == (root[start:][:90], root[: start + len(faced)][-90:])
    assert len(found.rows[0]) == len(old.rows[0])


@pytest.mark.parametrize("options", ["", "--keep-columns"])
def test_annotation_stays(run, tool, options):
    text = run(f"old.sto new.fa {options} --summary s.tsv -o out.sto")
    lines = {" ".join(line.split()[:-1]): line.split()[-1] for line in text.splitlines() if line}
    assert "#=GF CC one\n#=GF CC two\n" in text
    assert "#=GS a DE the first" in text
    assert "#=GS c DE a copy" in text
    assert lines["#=GC mine"].replace(".", "") == "abcdefghijklmnopqrstuvwxyzABCDE"
    assert lines["#=GR a XY"].replace(".", "") == "0123456789012345678901234567890"
    assert lines["#=GC SS_cons"].replace(".", "") == "<<<<<<<<<AA>>>>>>>>>aa"
    left_out = [int(row["left_out"]) for row in read_rows("s.tsv")]
    assert len(lines["d"].replace("-", "")) + left_out[1] == len(LONGER)
    assert (len(lines["a"]) == 31) == (left_out[1] > 0) == bool(options)
    assert len(AlignIO.read(io.StringIO(text), "stockholm")) == 4
    subprocess.run(
        [tool("cmbuild"), "--hand", "out.cm", "out.sto"], check=True, capture_output=True
    )


def test_shards_can_be_joined(run, tmp_path):
    (tmp_path / "c.fa").write_text(fasta_text(["c a copy"], [PLAIN]))
    (tmp_path / "d.fa").write_text(fasta_text(["d"], [LONGER]))
    whole = run("old.sto c.fa d.fa -o all.a2m")
    joined = run("old.sto c.fa -o c.a2m") + run("old.sto --new-only d.fa -o d.a2m")
    (tmp_path / "joined.a2m").write_text(joined)
    assert whole.replace(".", "") == joined.replace(".", "")
    assert [row.row for row in read_sequences("joined.a2m")] == whole.splitlines()[1::2]
    assert [own.residues.upper() for own in read_sequences("all.a2m")] == [PLAIN] * 3 + [LONGER]


@pytest.mark.parametrize(
    ("old", "options", "message"),
    [
        (OLD + OLD.replace("hairpin", "other"), "", "holds 2 alignments: hairpin, other; name one"),
        (OLD, "--family x", "no alignment is called 'x'; it holds hairpin"),
        (OLD.replace("ABCDE", "AB"), "", "#=GC mine has 28 columns, and the rows have 31"),
        (">a\nACGU\n>b\nACG\n", "", "line 3: the sequences are not aligned"),
        (OLD, "--new-only", "--new-only is for one output of A2M"),
    ],
)
def test_bad_input_leaves_one_message_and_no_file(run, tmp_path, capsys, old, options, message):
    (tmp_path / "old.sto").write_text(old)
    assert main(f"add old.sto new.fa {options} -o out.afa".split()) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.afa").exists()


def test_one_family_of_a_file_is_chosen(run, tmp_path):
    (tmp_path / "two.sto").write_text(OLD + OLD.replace("hairpin", "other"))
    assert "#=GF ID other" in run("two.sto new.fa --family other -o out.sto")


def test_one_of_two_copies_of_a_long_family_is_placed():
    root = sequence(np.random.default_rng(0), 1500)
    found = mealign.add([root, root], [root * 2], trim=True)
    assert found.rows[2] == root


def test_a_short_read_that_the_profile_cannot_place_is_not_trimmed_to_a_base(home):
    found = mealign.add(home / "resources/families/RF00004.sto", ["ACCACGGUAGCUUGCUAUCGAGACC"])
    assert (found.members[0].start, found.members[0].end) == (0, 25)


def test_base_pairs_and_single_rows_each_help_a_doubtful_row(families, monkeypatch):
    sets = draw_sets(families, 6, None, 400, 1)
    (task,) = (Addition(own, 5) for own in sets if own.family == "RF00004")

    def f1():
        rows = mealign.add(task.old_rows, task.new_sequences).rows
        return np.mean([own for own, _ in task.scores(rows)])

    with_both = f1()
    with monkeypatch.context() as patch:
        patch.setattr(base_pairs, "EVIDENCE", base_pairs.EVIDENCE._replace(power=0.0))
        assert f1() < with_both - 0.005
    no_factors = np.ones((len(task.old_rows[0]), 6, 6))
    monkeypatch.setattr(base_pairs.PlacerWithPairs, "_pair_factors", lambda *_: no_factors)
    assert f1() < with_both - 0.005


def test_a_row_that_is_called_unrelated_is_in_no_column_of_the_reference(task):
    new = [row.replace("-", "") for row in task.old_rows[1:9]]
    found = mealign.add(task.old_rows[:1], new)
    reference, *rows = np.array([list(row) for row in found.rows]) != "-"
    is_placed = [bool((row & reference).any()) for row in rows]
    assert is_placed == [member.is_related for member in found.members]
    assert not all(is_placed)
