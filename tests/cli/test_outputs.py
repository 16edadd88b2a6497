"""No command loses a file, and a command's outputs appear all together or not at all."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from mealign.cli.main import main

FAMILY = ">a\nGGGCUAUUAGCUCAGUUGG\n>b\nGGGCUAUAGCUCAGUUGG\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("refs").mkdir()
    for name in ("in.fa", "other.fa"):
        Path(name).write_text(FAMILY)
    Path("refs/in.afa").write_text(">a\nGGCA-UCC\n>b\nGGCAAUCC\n")
    Path("link.fa").symlink_to("in.fa")
    os.link("in.fa", "hard.fa")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("msa in.fa --summary in.fa", "is an input too"),
        ("msa in.fa --clean -o ./refs/../in.fa", "is an input too"),
        ("msa in.fa -o out.afa -o link.fa", "is an input too"),
        ("msa other.fa -q in.fa -o hard.fa", "is an input too"),
        ("align in.fa --posterior in.fa", "is an input too"),
        ("align other.fa in.fa -o in.fa", "is an input too"),
        ("add refs/in.afa in.fa --keep-columns --insertions refs/in.afa", "is an input too"),
        ("merge refs/in.afa refs/in.afa -o refs/in.afa", "is an input too"),
        ("fit refs -o refs/in.afa", "is an input too"),
        ("score refs/in.afa refs -o refs/in.afa", "is an input too"),
        ("align in.fa --model other.fa -o other.fa", "is an input too"),
        ("align in.fa --posterior p.tsv -o ./p.tsv", "two outputs go there"),
        ("msa in.fa -o a.afa -o a.afa", "two outputs go there"),
        ("msa in.fa --summary s.tsv -o missing/a.afa", "cannot write it"),
        ("msa in.fa -o a.afa -o /dev/full --summary s.tsv", "No space left"),
        ("align in.fa --posterior p.tsv -o /dev/full", "No space left"),
    ],
)
def test_a_refused_command_changes_no_file(line, cause, capsys):
    before = contents()
    assert main(line.split()) == 1
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert contents() == before


@pytest.mark.parametrize("rest", ["-o in.fa < in.fa", "in.fa >> in.fa", "in.fa --summary s > s"])
def test_a_redirection_counts_as_a_path(rest):
    line = f"{sys.executable} -m mealign msa {rest}"
    assert subprocess.run(line, shell=True, capture_output=True).returncode == 1
    assert Path("in.fa").read_text() == FAMILY


@pytest.mark.parametrize(
    "call", ["msa in.fa", "add refs/in.afa in.fa", "merge refs/in.afa refs/in.afa"]
)
def test_a_family_has_several_outputs_and_a_pipe_gets_fasta(call, capsys):
    assert main(f"{call} -o a.afa -o a.sto -o /dev/null".split()) == 0
    assert Path("a.sto").read_text().startswith("# STOCKHOLM")
    assert main(call.split()) == 0
    assert capsys.readouterr().out == Path("a.afa").read_text()


def test_a_command_of_one_output_refuses_two():
    with pytest.raises(SystemExit, match="2"):
        main(["align", "in.fa", "-o", "a.fa", "-o", "a.sto"])
