"""Adding to a reference, merging, and the programs that take what is written."""

import io
import re
import subprocess
from itertools import product

import mealign
import numpy as np
import pytest
from Bio import Align, AlignIO, SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from cases import mutated, sequence
from mealign.alphabet import reverse_complement
from mealign.cli.family_options import FORMATS
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from mealign.io.tables import read_rows

RNG = np.random.default_rng(0)
GENOME = sequence(RNG, 700, "ACGT")
SHORT = [mutated(RNG, GENOME[:90], 0.08).replace("U", "T") for _ in range(9)]
KINDS = {
    "read": GENOME[100:350],
    "inserting": GENOME[:300] + "GGCTAAG" + GENOME[300:],
    "reversed": reverse_complement(GENOME[200:500]),
    "flanked": sequence(RNG, 80, "ACGT") + GENOME[:200],
    "unrelated": sequence(RNG, 250, "ACGT"),
    "nowhere": "A" * 19,
    "unknown": "N" * 60,
    "one": "G",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ref.fa").write_text(fasta_text(["ref"], [GENOME]))
    (tmp_path / "new.fa").write_text(fasta_text(list(KINDS), list(KINDS.values())))

    def command(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr().err

    return command


def test_a_genbank_file_of_one_record_is_a_reference(run):
    record = SeqRecord(Seq(GENOME), "ref", annotations={"molecule_type": "DNA"})
    for form in ("genbank", "embl"):
        SeqIO.write([record], "ref.txt", form)
        assert mealign.add("ref.txt", [KINDS["read"]]).rows[1].index("G") >= 100
    SeqIO.write([record, record], "two.gb", "genbank")
    assert "may have only one" in run("add two.gb new.fa", 1)


@pytest.mark.parametrize("size", [12, 17, 25, 40])
def test_a_primer_is_put_at_its_site_on_either_strand(size):
    primer = GENOME[333 : 333 + size]
    degenerate = primer[:4] + "N" + {"A": "R", "G": "R", "C": "Y", "T": "Y"}[primer[5]] + primer[6:]
    found = mealign.add([GENOME], [primer, degenerate, reverse_complement(primer)], strand="both")
    assert [row[333 : 333 + size] for row in found.rows[1:]] == [primer, degenerate, primer]
    assert [member.strand for member in found.members] == list("++-")


def test_a_primer_that_fits_nowhere_or_twice_is_said_to():
    found = mealign.add([GENOME + GENOME[:30]], {"twice": GENOME[5:25], "lost": "A" * 19})
    notes = " ".join(found.notes)
    assert re.search(r"nowhere[^.]*: lost\.", notes)
    assert re.search(r"several places[^.]*: twice \(2\)\.", notes)
    assert [member.mean_confidence for member in found.members] == [0.5, 0]


@pytest.mark.parametrize("ending", ["afa", "phy"])
def test_every_sequence_is_rebuilt_from_its_insertions(run, ending):
    run(f"add ref.fa new.fa --keep-columns --insertions left.tsv -o out.{ending}")
    listed = list(read_rows("left.tsv"))
    assert [len(own["bases"]) for own in listed if own["name"] == "inserting"] == [7]
    form = {"afa": "fasta", "phy": "phylip-relaxed"}[ending]
    for record in AlignIO.read(f"out.{ending}", form)[1:]:
        letters = ["", *record.seq]
        for own in (own for own in listed if own["name"] == record.id):
            letters[int(own["after_column"])] += own["bases"]
        name, is_reversed, _ = record.id.partition("/")
        given = reverse_complement(KINDS[name]) if is_reversed else KINDS[name]
        assert "".join(letters).replace("-", "") == given


def test_a_deletion_beside_a_run_of_n_is_one_gap():
    row = mealign.add([GENOME], [GENOME[:150] + "N" * 140 + GENOME[299:]]).rows[1]
    assert re.findall("-+", row) == ["-" * 9]


OPTIONS = (
    ["", "--keep-columns", "--align-insertions"],
    ["", "--clean"],
    ["", "--min-confidence 0.5"],
)


@pytest.mark.parametrize("options", list(map(" ".join, product(*OPTIONS))))
def test_no_kind_of_row_ends_a_run_in_any_format(run, options):
    for form in FORMATS:
        notes = run(f"add ref.fa new.fa {options} --format {form} --summary s.tsv -o out")
        assert re.search("(no evidence of a relation|Dropped as unrelated).*unrelated", notes, re.I)
        assert [row["name"] for row in read_rows("s.tsv")] == list(KINDS)
        if "min-confidence" in options and form == "fasta":
            assert all(record.residues.strip("N") for record in read_sequences("out"))


def test_one_spelling_is_written_on_request():
    old, new = [GENOME.replace("T", "U")], [KINDS["read"]]
    assert "--letters" in mealign.add(old, new).notes[-1]
    for found in (mealign.add(old, new, letters="dna"), mealign.msa(old + new, letters="dna")):
        assert "U" not in "".join(found.rows)
        assert not any("--letters" in note for note in found.notes)


@pytest.mark.parametrize(
    ("name", "is_reversed", "expected"),
    [
        ("chr8/2001-2160", False, "chr8/2061-2160"),
        ("chr8/2160-2001", False, "chr8/2100-2001"),
        ("chr8/2001-2160", True, "chr8/2100-2001"),
        ("chr8/1-9", False, "chr8/1-9/61-160"),
    ],
)
def test_a_range_stays_in_its_sources_coordinates(name, is_reversed, expected):
    text = sequence(np.random.default_rng(1), 60) + GENOME[:100]
    new = {name: reverse_complement(text) if is_reversed else text}
    assert mealign.add([GENOME], new, strand="both", trim=True).names[1] == expected


@pytest.mark.parametrize("options", ["", "--align-insertions"])
def test_old_insertions_stay_insertions(run, tmp_path, options):
    rows = [GENOME[:40] + "ggatc" + GENOME[40:80], GENOME[:80]]
    (tmp_path / "old.a2m").write_text(fasta_text("ab", rows))
    (tmp_path / "c.fa").write_text(fasta_text("c", [GENOME[:80]]))
    run("add old.a2m c.fa -o out.sto")
    for old in ("old.a2m", "out.sto"):
        run(f"add {old} c.fa {options} -o out.a2m")
        assert (tmp_path / "out.a2m").read_text().replace(".", "").split()[1:4:2] == rows


def test_a_merge_keeps_each_alignments_columns(run, tmp_path):
    first = [GENOME[:120], GENOME[:40] + "----" + GENOME[44:120]]
    second = [GENOME[:80] + middle + GENOME[80:120] for middle in ("--GA", "TC--")]
    third = mealign.msa([GENOME[30:120], GENOME[:100]])
    found = mealign.merge([first, second, third])
    for rows, part in (
        (first, found.rows[:2]),
        (second, found.rows[2:4]),
        (third.rows, found.rows[4:]),
    ):
        columns = [column for column in zip(*part, strict=True) if set(column) != {"-"}]
        assert columns == list(zip(*rows, strict=True))
    assert len(found.rows[0]) == 124
    assert np.nanmean(found.confidence) > 0.9
    assert "other strand" in mealign.merge([first, [reverse_complement(first[0])]]).notes[0]
    (tmp_path / "second.afa").write_text(fasta_text("ab", second))
    assert "mealign merge" in run("add ref.fa second.afa")


@pytest.mark.parametrize("ending", ["phy", "nex", "a2m", "html", "msf"])
def test_a_pair_is_never_written_as_the_view_under_another_formats_name(run, tmp_path, ending):
    assert "this command writes" in run(f"align ref.fa ref.fa -o out.{ending}", 1)
    assert not (tmp_path / f"out.{ending}").exists()


@pytest.mark.parametrize("last", ["Cc" + "." * 58, "x" + "." * 9, "Aa.." * 15, "gG" + "." * 20])
@pytest.mark.parametrize("first", [GENOME[:60], GENOME[:30] + "." * 30])
def test_a_wrapped_row_is_read_whole(tmp_path, first, last):
    (tmp_path / "in.afa").write_text(f">a\n{first}\n{last}\n>b\n{first}\n{'c' * len(last)}\n")
    assert next(read_sequences(tmp_path / "in.afa")).row == first + last


def test_macses_mark_is_a_gap_and_x_is_n(run, tmp_path):
    (tmp_path / "x.afa").write_text(">a\nACGXACGU\n>b\nACG!!CGU\n")
    (tmp_path / "n.afa").write_text(">a\nACGNACGT\n>b\nACG--CGT\n")
    run("score x.afa n.afa -o out.tsv")
    assert float(next(iter(read_rows("out.tsv")))["f1"]) == 1


NAMES = ["A/duck/1976|H1N1", "gi|12|ref|NR_1.1|", "x" * 120, "X" * 120, "5.8S (a), b", "B.1/5-84"]
COMMANDS = {
    "msa": "msa six.fa",
    "add": "add old.sto six.fa",
    "streamed": "add old.sto six.fa --keep-columns",
    "merge": "merge old.sto six.afa",
}


@pytest.mark.long
@pytest.mark.parametrize("masking", ["", "--min-confidence 0.6"])
@pytest.mark.parametrize("command", COMMANDS)
def test_other_programs_take_what_is_written(run, tmp_path, tool, command, masking):
    old = mealign.msa(SHORT[:3]).rows
    lines = [f"#=GS old{k} WT 1.{k}\n" for k in range(3)]
    lines += [f"old{k} {row.replace('-', '.')}\n" for k, row in enumerate(old)]
    (tmp_path / "old.sto").write_text(f"# STOCKHOLM 1.0\n{''.join(lines)}//\n")
    (tmp_path / "six.fa").write_text(fasta_text(NAMES, SHORT[3:]))
    (tmp_path / "six.afa").write_text(fasta_text(NAMES, mealign.msa(SHORT[3:]).rows))
    forms = {"sto": "stockholm", "afa": "fasta", "aln": "clustal", "nex": "nexus", "phy": "phylip"}
    for ending, form in forms.items():
        safe = "--safe-names" * (ending != "sto")
        run(f"{COMMANDS[command]} {masking} {safe} -o out.{ending}")
        text = (tmp_path / f"out.{ending}").read_text()
        rows = AlignIO.read(io.StringIO(text), form.replace("phylip", "phylip-relaxed"))
        assert len(rows) == (6 if command == "msa" else 9)
        if form != "phylip":  # that reader knows only names of ten letters
            assert len(Align.read(io.StringIO(text), form)) == len(rows)
    (tmp_path / "run.nex").write_text(
        "#NEXUS\nbegin mrbayes;\nexecute out.nex;\nshowmatrix;\nquit;\nend;\n"
    )
    for line in (
        "cmbuild out.cm out.sto",
        "hmmbuild out.hmm out.sto",
        "FastTree -nt out.afa",
        "iqtree2 -m JC -fast -pre a -s out.afa",
        "iqtree2 -m JC -fast -pre p -s out.phy",
        "mb run.nex",
    ):
        program, *words = line.split()
        done = subprocess.run(
            [tool(program), *words], stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        assert (done.returncode, "Error" in done.stdout) == (0, False), (
            done.stdout[-800:] + done.stderr
        )
