"""Descriptions and annotation come through, and other programs read the names that we write."""

import subprocess

import mealign
import numpy as np
import pytest
from Bio import Align, SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from cases import close_copies, sequence
from mealign.alphabet import reverse_complement
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences

RNG = np.random.default_rng(0)
TEXTS = close_copies(RNG, sequence(RNG, 150), 4)
RECORDS = [
    SeqRecord(
        Seq(text), f"NM_00000{k}.1", f"NM{k}", f"gene {k}", annotations={"molecule_type": "RNA"}
    )
    for k, text in enumerate(TEXTS)
]
DESCRIPTIONS = tuple(record.description for record in RECORDS)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        assert not main(line.split())
        return (tmp_path / line.split()[-1]).read_text()

    return call


@pytest.mark.parametrize("source", ["genbank", "embl", "stockholm"])
@pytest.mark.parametrize("ending", ["afa", "a2m", "sto"])
@pytest.mark.parametrize("command", ["msa in", "add first.fa in", "add first.fa in --keep-columns"])
def test_a_description_goes_to_every_format_that_holds_one(run, tmp_path, source, ending, command):
    SeqIO.write(RECORDS, "in", source)
    (tmp_path / "first.fa").write_text(fasta_text(["first"], TEXTS[:1]))
    run(f"{command} -o out.{ending}")
    headers = [record.header for record in read_sequences(f"out.{ending}")]
    assert headers[-4:] == [f"{record.id} {record.description}" for record in RECORDS]


def test_descriptions_follow_their_rows_in_python():
    others = close_copies(RNG, sequence(RNG, 300), 5)
    stranger = SeqRecord(Seq(sequence(RNG, 150)), "x", description="dropped")
    found = mealign.msa([*RECORDS[:2], stranger, *others, *RECORDS[2:]], drop_unrelated=True)
    assert found.descriptions == (*DESCRIPTIONS[:2], *[""] * 5, *DESCRIPTIONS[2:])
    added = mealign.add(RECORDS[:2], RECORDS[2:])
    assert tuple(record.description for record in added.to_biopython()) == DESCRIPTIONS
    assert mealign.merge([RECORDS[:2], mealign.msa(RECORDS[2:])]).descriptions == DESCRIPTIONS


def test_a_merge_keeps_a_part_s_annotation_on_its_columns(run, tmp_path):
    text = TEXTS[0]
    structure = "<<<" + "." * 144 + ">>>"
    (tmp_path / "a.sto").write_text(
        f"# STOCKHOLM 1.0\n#=GF AC RF99999\n#=GS a DE curated\na {text}\n"
        f"#=GC SS_cons {structure}\n//\n"
    )
    (tmp_path / "b.fa").write_text(fasta_text(["b"], [text[:75] + "GAUUACA" + text[75:]]))
    lines = [line.split() for line in run("merge a.sto b.fa -o out.sto").splitlines()]
    assert ["#=GF", "AC", "RF99999"] in lines
    assert ["#=GS", "a", "DE", "curated"] in lines
    assert ["#=GC", "SS_cons", "<<<" + "." * 151 + ">>>"] in lines


def test_biopython_reads_a2m_with_an_insertion(run, tmp_path):
    (tmp_path / "old.fa").write_text(fasta_text("ab", TEXTS[:2]))
    (tmp_path / "new.fa").write_text(fasta_text("c", [TEXTS[2][:75] + "GAUUACA" + TEXTS[2][75:]]))
    run("add old.fa new.fa -o out.a2m")
    assert Align.read("out.a2m", "a2m").shape == (3, 157)


@pytest.mark.parametrize("ending", ["phy", "nex"])
def test_codeml_reads_our_names(run, tmp_path, tool, ending):
    codons = [a + b + "C" for a in "ACG" for b in "ACGT"]
    gene = "ATG" + "".join(RNG.choice(codons, 80))
    texts = [gene, gene[:30] + gene[36:], gene[:59] + "T" + gene[60:]]
    texts[2] = reverse_complement(texts[2], with_t=True)
    (tmp_path / "in.fa").write_text(fasta_text([record.id for record in RECORDS[:3]], texts))
    run(f"msa in.fa -o out.{ending}")
    control = f"seqfile = out.{ending}\noutfile = rates\nseqtype = 1\nrunmode = -2\n"
    (tmp_path / "codeml.ctl").write_text(f"{control}CodonFreq = 0\nmodel = 0\nNSsites = 0\n")
    subprocess.run([tool("codeml")], check=True, capture_output=True, stdin=subprocess.DEVNULL)
    rates = (tmp_path / "rates").read_text()
    assert rates.count("dN/dS=") == 3
    assert all(record.name in rates for record in read_sequences(f"out.{ending}"))


def test_an_ending_that_we_do_not_write_needs_a_format(run, tmp_path, capsys):
    SeqIO.write(RECORDS, "in.fa", "fasta")
    assert main(["msa", "in.fa", "-o", "out.vcf"]) == 1
    assert "--format" in capsys.readouterr().err
    assert not (tmp_path / "out.vcf").exists()
    assert run("msa in.fa --format fasta -o out.vcf").startswith(">NM_000000.1")
    assert run("msa in.fa -o out.txt") == run("msa in.fa -o out")


def test_a_table_named_by_a_dash_goes_to_standard_output(run, tmp_path, capsys):
    SeqIO.write(RECORDS, "in.fa", "fasta")
    run("msa in.fa --summary - -o out.afa")
    assert capsys.readouterr().out.startswith("name\tstrand")
    assert not (tmp_path / "-").exists()


def test_a_trace_is_named_with_what_to_do(tmp_path, capsys):
    (tmp_path / "read.ab1").write_bytes(b"ABIF\0e" + bytes(range(200)))
    assert main(["msa", str(tmp_path / "read.ab1")]) == 1
    assert "an ABI trace; export" in capsys.readouterr().err
