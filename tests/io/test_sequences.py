import gzip
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mealign import MealignError
from mealign.alphabet import canonical
from mealign.io.references import read_references
from mealign.io.sequences import parse_entries, read_sequences

FASTA = ">a\nGGCA\nUCC\n>b\nGGAUC\n"
STOCKHOLM = "# STOCKHOLM 1.0\n#=GF ID x\na GGCAUCC\nb GG-AUC.\n//\n"
MESSY = {
    "lower case and T": FASTA.lower().replace("u", "t").encode(),
    "gaps, spaces and numbers": b">a\n 1 GG-CA U.CC 7\n>b\nGG_A~U\tC\n",
    "invisible characters": FASTA.replace("GG", "G\u200b\u00a0\u00adG\u2013").encode(),
    "CRLF": FASTA.replace("\n", "\r\n").encode(),
    "CR": FASTA.replace("\n", "\r").encode(),
    "UTF-16": FASTA.encode("utf-16"),
    "two files joined, each with a mark": b"".join(
        p.encode("utf-8-sig") for p in (FASTA[:12], FASTA[12:])
    ),
    "gzip": gzip.compress(FASTA.encode()),
    "blank lines and no last newline": ("\n" + FASTA.replace("\n", "\n \n").strip()).encode(),
    "a title": f"My RNAs, día 3\n; a comment\n# another\n{FASTA}".encode("latin-1"),
    "a title like Clustal's": f"MUSCLE test set for alignment\n\n{FASTA}".encode(),
    "an invisible mark before a header": FASTA.replace(">", "\u200e>").encode(),
    "Stockholm": STOCKHOLM.encode(),
    "interleaved": (
        b"# STOCKHOLM 1.0\n#=GS a DE d\na GGC\n#=GR a PP ***\nb GG.\n#=GC RF xxx\n"
        b"\na AUCC\nb AUC.\n//"
    ),
    "Clustal": b"CLUSTAL W (1.83)\n\na GGC 3\nb GG- 2\n  **\n\na AUCC 7\nb AUC- 5\n  ***\n",
}


def read(tmp_path, content, reader=read_sequences):
    path = tmp_path / "sé quences.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(reader(path))


@pytest.mark.parametrize("case", MESSY)
def test_messy_files_give_the_clean_result(case, tmp_path):
    found = [(r.name, canonical(r.residues)) for r in read(tmp_path, MESSY[case])]
    assert found == [("a", "GGCAUCC"), ("b", "GGAUC")]


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
def test_names_may_repeat_and_hold_spaces_and_accents(encoding, tmp_path):
    records = read(tmp_path, (">gène  un\nACGN\n" * 2).encode(encoding))
    assert [record.name for record in records] == ["gène un"] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", ": the file is empty"),
        (">a\n>b\nACGU\n", ", line 1: record 'a' has no residues"),
        (">a\n--\n>b\n--\n", ", line 1: every row is all gaps"),
        (">a\nACGU\n", ", line 1: 'a' is the only sequence"),
        (">a\nMKVLEQFPIL\n", ", line 2: record 'a': 'L' at position 4 .* looks like protein"),
        (">a\nAC%GU\n", ", line 2: record 'a': '%' at position 3 is not a nucleotide"),
        (FASTA, ", line 4: the sequences are not aligned"),
        (">a\nAC-GU\n>b\nACGU\n", ", line 3: the rows are ragged: 'b' has 4 columns and 'a' has 5"),
        (STOCKHOLM.replace("C.", "C"), ", line 4: the rows are ragged"),
        (STOCKHOLM.replace("b ", "a "), ", line 4: the name 'a' is repeated within a block"),
        (STOCKHOLM[:-3], ", line 4: the alignment from line 1 has no closing '//'"),
        (STOCKHOLM[:-3] + STOCKHOLM, ", line 5: the alignment from line 1 has no closing '//'"),
        (STOCKHOLM + FASTA, ", line 6: text after '//'"),
        ("ACGURCGU\n" + FASTA, ", line 1: a sequence with no '>' header"),
        ("name,sequence\n", ", line 1: not FASTA, Stockholm, Clustal"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), ": this is a Word"),
        ("{\\rtf1 >a", ": this is a Word"),
        (bytes(range(256)), ": this is a binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_bad_reference_gets_one_message(content, message, tmp_path):
    with pytest.raises(MealignError, match=re.escape(str(tmp_path / "sé quences.txt")) + message):
        read(tmp_path, content, read_references)


def test_a_word_file_and_a_missing_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.docx", "w") as file:
        file.writestr("word/document.xml", FASTA)
    with pytest.raises(MealignError, match=r"a\.docx: this is a Word"):
        list(read_sequences(tmp_path / "a.docx"))
    with pytest.raises(MealignError, match=r"b\.fa: No such file"):
        list(read_sequences(tmp_path / "b.fa"))


@given(st.data(), st.sampled_from(["fasta", "stockholm", "clustal"]), st.integers(1, 30))
def test_any_alignment_reads_back_at_any_line_width(data, form, width):
    row = st.text("ACGUacgtNRY-.", min_size=19, max_size=19).map("A".__add__)
    rows = data.draw(
        st.dictionaries(st.from_regex(r"[a-z][\w|/.-]{0,9}", fullmatch=True), row, min_size=1)
    )
    starts = range(0, 20, width)
    if form == "fasta":
        lines = [
            part for n, r in rows.items() for part in (f">{n}", *(r[k : k + width] for k in starts))
        ]
    else:
        lines = [
            line
            for k in starts
            for line in ("", *(f"{n} {r[k : k + width]}" for n, r in rows.items()))
        ]
        lines = ["CLUSTAL", *lines] if form == "clustal" else ["# STOCKHOLM 1.0", *lines, "//"]
    assert {r.name: r.row for entry in parse_entries(lines, "test") for r in entry.records} == rows


@given(
    st.sampled_from(list(MESSY.values())),
    st.integers(0, 80),
    st.integers(0, 9),
    st.binary(max_size=4),
)
def test_any_damage_reads_or_gets_a_message(tmp_path_factory, content, place, cut, junk):
    folder = tmp_path_factory.getbasetemp()
    try:
        assert all(
            r.residues.isalpha()
            for r in read(folder, content[:place] + junk + content[place + cut :])
        )
    except MealignError as error:
        assert str(error).startswith(str(folder))


def test_a_folder_a_family_as_in_bralibase(tmp_path):
    files = {
        "k2/tRNA/one.ref.fa": ">a\nAC-U\n>b\nACGU\n",
        "k2/tRNA/one.raw.fa": FASTA,
        "k2/tRNA/two.aln": MESSY["Clustal"].decode(),
        "k2/5S/notes.txt": "Hello.",
        "README": "> a quotation",
        "k2/5S/.hidden.fa": "junk",
        "k2/5S/many.sto": STOCKHOLM.replace("#=GF ID x", "")
        + STOCKHOLM.replace("ID x", "AC RF1\n#=GF CL CL1"),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    references, notes = read_references(tmp_path)
    assert [(r.family, r.group) for r in references] == [
        ("5S", "5S"),
        ("RF1", "CL1"),
        *[("tRNA", "tRNA")] * 2,
    ]
    assert [note.split(": ")[1] for note in notes] == ["one.raw.fa.", "README, k2/5S/notes.txt."]
    (tmp_path / "k2/5S/empty.fa").touch()
    with pytest.raises(MealignError, match=r"empty\.fa: the file is empty"):
        read_references(tmp_path)


@pytest.mark.long
def test_all_of_rfam(rfam):
    assert (len(rfam), sum(len(family.records) for family in rfam)) == (4178, 92_781)
    assert (rfam[0].family, rfam[0].title, rfam[0].group, rfam[0].rna_type) == (
        "RF00001",
        "5S_rRNA",
        "CL00113",
        "rRNA",
    )
