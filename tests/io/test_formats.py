"""The files that RNA programs write, and the ways in which they could be misread."""

import bz2
import io
import lzma
import re

import mealign
import pytest
from Bio import AlignIO, SeqIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from mealign import MealignError
from mealign.alphabet import MAX_LENGTH, canonical
from mealign.io.references import read_references
from mealign.io.sequences import parse_entries, read_sequences

A, B = "GGCAUUCGUGCC", "GGAUUCGUCC"
HAIRPIN, SHORT = "((((....))))", "(((....)))"
ROWS = ("GGCATTCGTGCCAATG" * 5, "GG-ATTCGT-CCAATC" * 5)


def parsed(text, name="f"):
    notes = []
    entries = parse_entries(text.splitlines(), name, note=notes.append)
    return [record for entry in entries for record in entry.records], notes


def written(form, rows=ROWS, names=("one", "two")):
    kind = {"molecule_type": "DNA"}
    records = [
        SeqRecord(Seq(row), name, name, "", annotations=kind)
        for name, row in zip(names, rows, strict=True)
    ]
    out = io.StringIO()
    if form in ("genbank", "embl", "fastq"):
        for record in records:
            record.seq = record.seq.replace("-", "")
            record.letter_annotations["phred_quality"] = [31] * len(record)  # written as '@'
        SeqIO.write(records, out, form)
    else:
        AlignIO.write(MultipleSeqAlignment(records), out, form)
    return out.getvalue()


def msf(head, names=("one", "two")):
    lines = [head, "", " x.msf  MSF: 80  Type: N  January 1, 2020 Check: 1 ..", ""]
    lines += [f" Name: {name}  Len: 80  Check: 1  Weight: 1.00" for name in names] + ["", "//"]
    for start in (0, 50):
        lines.append("")
        for name, row in zip(names, ROWS, strict=True):
            groups = re.findall(".{10}", row[start : start + 50].replace("-", "."))
            lines.append(f"{name:<12}{' '.join(groups)}")
    return "\n".join(lines) + "\n"


ANNOTATED = {
    "RNAfold": f">a\n{A}\n{HAIRPIN} (-12.40)\n>b\n{B}\n{SHORT} ( -1.20)\n",
    "RNAfold, no pairs": f">a\n{A}\n{'.' * 12} (  0.00)\n>b\n{B}\n{SHORT} ( -1.20)\n",
    "RNAfold -p --MEA": (
        f">a\n{A}\n{HAIRPIN} ( -2.40)\n(({{,.|..,}})) [ -3.10]\n{HAIRPIN} {{ -2.40 d=1.21}}\n"
        f"{HAIRPIN} {{ -2.40 MEA=9.1}}\n frequency of mfe structure in ensemble 0.3; ensemble "
        f"diversity 2.10\n>b\n{B}\n{'.' * 10} (  0.00)\n....,,.... [ -0.10]\n"
    ),
    "RNAsubopt": f">a\n{A}  -2.40   1.00\n{HAIRPIN}  -2.40\n.(((....))).  -1.50\n>b\n{B}\n",
    "pseudoknots": f">a\n{A}\n((.[[.))..]]\n>b\n{B}\n((AA<))aa>\n",
    "a second page of pairs": f">a\n{A}\n((....))....\n...AA.....aa\n>b\n{B}\n",
    "letters alone": f">a\n{A}\n..AAA...aaa.\n>b\n{B}\nxxxxxxxxxx\n",
    "a wrapped pseudoknot": f">a\n{A}\n((.A\n.B..\n))ab\n>b\n{B}\n",
    "other energies": f">a\n{A}\n{HAIRPIN} (g=1,th=0.5,e=-1.2)\n>b\n{B}\n{SHORT} -3.2 kcal/mol\n",
    "on one line": f">a\n{A} {HAIRPIN} (-3)\n>b\n{B}\n",
    "bpRNA": f"#Name: a\n#Length: 12\n{A}\n{HAIRPIN}\n#Name: b\n{B}\n{SHORT}\n",
    "WUSS": f">a\n{A}\n:<<<____>>>:\n>b\n{B}\n",
    "wrapped": f">a\n{A[:8]}\n{A[8:]}\n<<<<....\n>>>>\n>b\n{B[:4]}\n{B[4:]}\n....\n(....)\n",
    "no pairs and no energy": f">a\n{A}\n{'.' * 12}\n>b\n{B}\n{SHORT}\n",
    "constraints": f">a\n{A}\n....xxxx....\n>b\n{B}\n||..xx..<>\n",
    "LocARNA": f">a\n{A}\n{HAIRPIN} #FS\n..AAA...BB.. #1\n..123...12.. #2\n>b\n{B}\n",
    "a consensus record": f">a\n{A}\n>b\n{B}\n>SS_cons\n{HAIRPIN}\n",
    "LocARNA's Clustal": (
        f"CLUSTAL W --- LocARNA\n\na   {A}\nb   GG-AUUCGU-CC\n#S  {HAIRPIN}\n#A1 ..AAA.......\n"
        f"alifold {HAIRPIN} (-3.10 = -2.90 + -0.20)\n"
    ),
}


@pytest.mark.parametrize("case", ANNOTATED)
def test_structure_lines_are_passed_over_with_one_note(case):
    records, notes = parsed(ANNOTATED[case])
    assert [record.row.replace("-", "") for record in records] == [A, B]
    assert ["structure" in note for note in notes] == [True]


def test_a_wrapped_line_of_gaps_is_no_structure():
    records, notes = parsed(f">a\n.{B[1:]}\n{B}\n>b\n{B}\n{'.' * 10}\n")
    assert ([len(record.row) for record in records], notes) == ([20, 20], [])


@pytest.mark.parametrize(
    "labels",
    [
        ("a 16S rRNA   ", "b 16S rRNA   "),
        ("a tRNA ", "b tRNA "),
        ("a cat   ", "b rat   "),
        ("a   Homo sapiens  ", "b                 "),
        ("a gene 1\t", "b gene 2\t"),
        ("a AGC ", "b UGC "),
        ("a Felis catus ", "b chain C "),
    ],
)
@pytest.mark.parametrize("count", ["", " 12", "  mRNA"])
def test_descriptions_in_rows_are_no_residues(labels, count):
    text = f"CLUSTAL\n\n{labels[0]}{A}{count}\n{labels[1]}GG-AUUCGU-CC{count}\n"
    assert [(r.name, r.residues) for r in parsed(text)[0]] == [("a", A), ("b", B)]


def test_rows_in_groups_and_rows_of_one_name():
    text = "CLUSTAL\n\nE GGCAU UCG\nE GG-AU UCG\n\nE   UGCC\nE   U-CC\n"
    records, notes = parsed(text)
    assert ([record.residues for record in records], notes) == ([A, B], [])
    records, _ = parsed("CLUSTAL\n\na 16S GGCAU XXXXX RYSWK AG\nb GG  CAUUCGUGCCAAAAG\n")
    assert [len(record.residues) for record in records] == [17, 17]


@pytest.mark.parametrize(
    "text",
    [
        f">RL;a\ntRNA\n{A}*\n>RL;b\n\n{B}*\n",
        f"#A3M#\n>ss_pred\nCCHHHHCCCCCC\n>ss_conf\n999988887777\n>a\n{A}\n>b\nGG-AUUCGU-CC\n",
        f"Biopython 1.88 multiple sequence alignment\n\na {A}\nb GG-AUUCGU-CC\n",
        f"# STOCKHOLM 1.0\na {A}----------\nb ............{B}\n//\n",
        f"@a\n{A}\n+\n{'I' * 12}\n@trimmed\n\n+\n\n@b\n{B}\n+\n{'I' * 10}\n",
        f"LOCUS Exported File 12 bp\nORIGIN\n{A}\n//\nLOCUS b 10 bp\nORIGIN\n1 {B}\n//\n",
        "#NEXUS\nbegin data;\ndimensions ntax=2 nchar=12;\n"
        "format missing=- datatype=mixed(rna:1-12);\n"
        f"matrix\nAB1.1/1-12 {A}\nAB2.1/3-12 GG-AUUCGU-CC\n;\nend;\n"
        "begin sets;\ncharset s=1-.;\nend;\n",
    ],
    ids=["PIR", "HH-suite", "Biopython", "fragments", "an empty read", "SnapGene", "MrBayes"],
)
def test_what_particular_programs_write(text):
    assert [record.residues for record in parsed(text)[0] if record.residues] == [A, B]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nGGCA\nU7GCC\n", "line 3: record 'a': '7' at position 6 .* modified base"),
        (">a\nGGCA1\nUGCC\n", "line 2: .* modified base"),
        (">a\nGGCA\n11UGCC\n", "line 3: .* modified base"),
        (">a\nGGCA\nAC[m6A]G\n", "line 3: .* modified base"),
        (">a\nGGCA\nAC[AG]UU\n", r"line 3: record 'a': '\[' at position 7"),
        ("CLUSTAL\n\na GG\nb GG\n\na C1A\nb CUA\n", "line 6: .* modified base"),
        (">a\nGGCA\n\nUC%C\n", "line 4: record 'a': '%' at position 7"),
        (">a\nGG*CA\n", r"line 2: record 'a': '\*' at position 3"),
        (">a\nGGCA\nUCC>b\nGG\n", "line 3: .* line break missing"),
        (f">a\n{A}\n{HAIRPIN} (-1.00)\n{B}\n", "line 4: a sequence with no '>' header"),
        (">a\nMKVIDSAHRW*\n", "line 2: .* looks like protein"),
        (f">a\n{A}\n>b\n..G-....C...\n", "line 3: the dots in 'b' may mean 'as in the first row'"),
        (f">a\n{A}\n>b\n{'.' * 12}\n", "line 3: the dots"),
        (f"CLUSTAL\n\na {A}\nb ..G.....C...\n", "line 4: the dots"),
        (f" 2 12\na         {A}\nb         ..G.....C...\n", "line 3: the dots"),
        ("CLUSTAL\n\na GG\nb GG\na CA\nb CA\n", "line 5: .* blank line missing"),
        (f" 3 12\na         {A}\nb         {A}\n", "line 1: not valid PHYLIP: .* 3 rows of 12"),
        (written("genbank")[:-3], r"line \d+: the record from line 14 has no closing '//'"),
        (written("genbank").replace("61 aatg", "61 aat"), "line 1[23]: not valid GenBank"),
        (written("genbank").replace("61 aatg", "61 aa!g"), "line 12: record 'one': '!' at pos"),
        (written("fastq")[:-9], "line 8: not valid FASTQ"),
        (written("fastq").replace("GGATT", "GG!TT", 1), "line 6: record 'two': '!'"),
        ("#NEXUS\nbegin data;\nmatrix a AC;\nend;\n", "line 3: not valid NEXUS: no .dim"),
        (written("nexus").replace("GG-AT", "GG!AT", 1), "line 7: record 'two': '!'"),
        (written("nexus").replace("GG-AT", "GG-T", 1), r"line \d: not valid NEXUS"),
        (written("nexus").replace("gap=", "transpose gap="), "line 4: a transposed matrix"),
        (f"2 12\na {A}\nb {B}\n", "line 3: not valid PHYLIP"),
        (">a\nGGCA\n#GCAUUCG\n", "line 3: record 'a': '#' at position 5"),
    ],
)
def test_what_could_be_misread_is_refused_at_its_line(text, message):
    with pytest.raises(MealignError, match=f"^f, {message}"):
        parsed(text)


def test_position_numbers_may_touch_the_residues():
    assert parsed(">a\n1GGCAUU6\n7CGUGCC 1,012\n")[0][0].residues == A
    with pytest.raises(MealignError, match=r"sequence x: '1' at position 3 .* modified base"):
        mealign.align("GG1AC", B)


def test_odd_letters_get_one_note():
    records, notes = parsed(">a\n?GψIU*\n>b\nAiΨ*--\n")
    assert [record.row for record in records] == ["NGuNU", "AnU---"]
    assert len(notes) == 1
    with pytest.warns(UserWarning, match="count as N"):
        assert mealign.align("GGΨI*", B).x == "GGUN"


ALIGNED = {
    **{form: written(form) for form in ("phylip", "phylip-sequential", "phylip-relaxed", "nexus")},
    "PHYLIP with full names": written("phylip", names=("one_______", "two_______")),
    "relaxed and sequential": "2 80\n"
    + "".join(f"a_long_name_{k} {row[:40]}\n{row[40:]}\n" for k, row in enumerate(ROWS)),
    "truncated PHYLIP names": written("phylip").replace("two", "one"),
    "NEXUS with U as DNA": written("nexus").replace("ATT", "AUU"),
    "NEXUS with a match character": (
        "#NEXUS\nbegin data;\ndimensions ntax=2 nchar=80;\nformat datatype=rna gap=- matchchar=.;\n"
        f"matrix\n'o ne' {ROWS[0]}\ntwo {'..-......-.....C' * 5}\n;\nend;\n"
    ),
    "MSF from ClustalW": msf("PileUp").replace("x.msf", "  ").replace("Type: N", "Type: A"),
    "MSF": msf("!!NA_MULTIPLE_ALIGNMENT 1.0"),
    "MSF under a title, with truncated names": msf("My alignment", ("one", "one")),
}


@pytest.mark.parametrize("case", ALIGNED)
@pytest.mark.parametrize("pack", [bytes, bz2.compress, lzma.compress])
def test_other_alignment_formats_serve_as_references(case, pack, tmp_path):
    (tmp_path / "f").write_bytes(pack(ALIGNED[case].replace("\n", "\r\n").encode()))
    (reference,), notes = read_references(tmp_path)
    assert [canonical(row) for row in reference.pair(0, 1).rows] == [*map(canonical, ROWS)]
    assert notes == []


@pytest.mark.parametrize("form", ["genbank", "embl", "fastq"])
def test_other_sequence_formats(form, tmp_path):
    records, _ = parsed(f"A title\n\n{written(form)}\n")
    found = [(record.name, record.residues) for record in records]
    assert found == [("one", ROWS[0]), ("two", ROWS[1].replace("-", ""))]
    (tmp_path / "sequences").write_text(written(form))
    (tmp_path / "aligned").write_text(written("nexus"))
    assert "hold no alignment" in read_references(tmp_path)[1][0]


@pytest.mark.parametrize("title", ["2026 12", "@home", "LOCUS of my RNAs\n# and a comment"])
def test_a_title_that_looks_like_another_format(title):
    assert parsed(f"{title}\n\n>a\n{A}\n")[0][0].residues == A


@pytest.mark.parametrize(
    ("name", "text", "rows"),
    [
        ("f.a3m", ">a\nGGuuAC\n>b\nGGAaaC\n", ("GGuuA--C", "GG--AaaC")),
        ("f.a2m.txt", "#A3M#\n>a\nGGuuAC\n>b\nGGc-C\n", ("GGuuA-C", "GG---cC")),
        ("f.A2M", ">a\nGGuuAC\n>b\nGGc.AC\n", ("GGuu-AC", "GG--cAC")),
        ("f.fa", ">a\nGGuuAC\n>b\nGGc-AC\n", ("GGuuAC", "GGc-AC")),
    ],
)
def test_small_letters_are_insertions_only_in_a2m_and_a3m(name, text, rows, tmp_path):
    (tmp_path / name).write_text(text)
    found = read_references(tmp_path / name)[0][0].pair(0, 1)
    assert found.pairs.tolist() == mealign.Alignment.from_rows(*rows).pairs.tolist()
    assert found.x == "GGuuAC"


def test_references_that_need_a_word(tmp_path):
    def read(name, text):
        (tmp_path / name).write_text(text)
        return read_references(tmp_path / name)

    with pytest.raises(MealignError, match=r"line 3: .* end its name in \.a3m"):
        read("f.fa", ">a\nGGAC\n>b\nGGuuAC\n")
    with pytest.raises(MealignError, match=r"line 3: in A2M and A3M, .* 'b' has 3"):
        read("f.a3m", ">a\nGGAC\n>b\nGGuAcc\n")
    for padding in ("A", "-"):
        assert "may be unaligned" in read("f.fa", f">a\nGGAC\n>b\nGAC{padding}\n")[1][0]
    (reference,), notes = read("f.fa", ">a\nGGAC\n>c\n----\n>b\nG-AC\n")
    assert [record.name for record in reference.records] == ["a", "b"]
    assert notes == [f"{tmp_path / 'f.fa'}, line 3: 'c' is all gaps, and is left out."]


@pytest.mark.parametrize(
    ("head", "line"),
    [
        (">big", "ACGU" * 15),
        ("CLUSTAL", f"big {'ACGU' * 15}\n"),
        ("@big", "ACGU" * 15),
        ("LOCUS       big   248956422 bp    DNA", "ACGU"),
        ("2 248956422", "ACGU"),
    ],
)
def test_a_chromosome_is_refused_as_soon_as_it_is_too_long(head, line):
    def lines():
        yield head
        for _ in range(3 * MAX_LENGTH // 60 + 2):
            yield from line.split("\n")
        pytest.fail("it read on")

    with pytest.raises(mealign.TooLargeError, match="at most 500,000 residues"):
        [list(entry.records) for entry in parse_entries(lines(), "f")]


def test_a_chromosome_on_one_line(tmp_path):
    (tmp_path / "f").write_text(">big\n" + "ACGU" * 3_000_000)
    with pytest.raises(mealign.TooLargeError, match=r"line 2: .* at most 500,000 residues"):
        list(read_sequences(tmp_path / "f"))
