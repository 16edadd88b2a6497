import csv
import gzip
import io
import os
import pty
import signal
import subprocess
import sys

import mealign
import numpy as np
import pytest
from cases import sequence
from mealign.alphabet import reverse_complement
from mealign.cli.main import COMMANDS, main

SEQUENCES = {
    "a": "GGGCUAUUAGCUCAGUUGG",
    "b": "GGGCCUGUAGCUCAGG",
    "c": "GGCUAUAGCUCAG",
    "d": "GGGCUAGCUCAGU",
}
PROGRAM = [sys.executable, "-m", "mealign"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for names in ("a", "ab", "cd", "abc", "abcd"):
        (tmp_path / f"{names}.fa").write_text("".join(f">{n}\n{SEQUENCES[n]}\n" for n in names))


@pytest.fixture
def run(capsys):
    def call(line, *more, status=0):
        assert main([*line.split(), *map(str, more)]) == status
        out, err = capsys.readouterr()
        return err.splitlines()[-1] if status else out

    return call


def rows(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.mark.parametrize(
    ("files", "pairs"),
    [
        ("ab.fa", "ab"),
        ("ab.fa cd.fa", "ac ad bc bd"),
        ("abc.fa --all-pairs", "ab ac bc"),
        ("abcd.fa --consecutive --threads 2", "ab cd"),
    ],
)
def test_pairings(run, files, pairs):
    found = rows(run(f"align {files} --format tsv"))
    assert [row["name_x"] + row["name_y"] for row in found] == pairs.split()
    for row in found:
        a = mealign.align(SEQUENCES[row["name_x"]], SEQUENCES[row["name_y"]])
        assert (row["cigar"], row["expected_accuracy"]) == (a.cigar, f"{a.expected_accuracy:.4f}")


def test_options_reach_the_aligner(run):
    x, y = SEQUENCES["a"], SEQUENCES["b"]
    expected = {
        "--model study --scheme log_odds --gamma 1e-2": mealign.align(
            x, y, "study", "mea", "log_odds", 0.01
        ),
        "--decoder viterbi": mealign.align(x, y, decoder="viterbi"),
        "--mode local --match 1 --gap-open -2": mealign.align(
            x, y, mealign.classic(1, gap_open=-2, mode="local")
        ),
    }
    for options, a in expected.items():
        assert rows(run(f"align ab.fa --format tsv {options}"))[0]["score"] == f"{a.score:.4f}"


def test_the_posterior_and_its_heat_map(run, tmp_path):
    run("align ab.fa --posterior p.tsv --heatmap p.png -o out.sto")
    run("align ab.fa --posterior p.npy")
    truth = mealign.posterior(SEQUENCES["a"], SEQUENCES["b"])
    np.testing.assert_allclose([np.loadtxt("p.tsv"), np.load("p.npy")], [truth] * 2, atol=1e-6)
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert "#=GR a PP" in (tmp_path / "out.sto").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("align a.fa", "a.fa, line 1: 'a' is the only sequence"),
        ("align abc.fa", "abc.fa, line 5: there are more than two sequences"),
        ("align abc.fa", "mealign msa"),
        ("msa abc.fa --gamma 2", "at most 1, not 2.0"),
        ("multiway ab.fa --gap-scores=-1,2", "a gap of length 2 has the score 2"),
        ("multiway ab.fa --gap-scores=-10,-5", "longer gaps would score ever higher"),
        ("msa ab.fa --gamma 0", "gamma must be above 0 and at most 1"),
        ("edit nowhere", "nowhere"),
        ("align abc.fa --consecutive", "abc.fa, line 5: 'c' has no partner"),
        ("align abc.fa --all-pairs --posterior p", "take one pair"),
        (
            "align ab.fa --scheme probcons --gamma 0.2",
            "gamma 0.2 is not allowed: probcons needs γ > 0.5",
        ),
        ("align ab.fa --model study --match 2", "--match is for classic scoring"),
        ("align ab.fa --decoder viterbi --gamma 1", "are for MEA"),
        ("align abc.fa --all-pairs --format clustal", "one alignment; for more, use --format sto"),
        ("align ab.fa --max-memory lots", "must be a size"),
        ("fit ab.fa", "ab.fa, line 3: the sequences are not aligned"),
        ("evaluate missing", "missing: No such file"),
        ("multiway ab.fa --ends breakpoint", "ab.fa: breakpoint takes a reference"),
    ],
)
def test_a_failure_is_one_message_and_spares_the_output(run, line, message, tmp_path):
    (tmp_path / "out").write_text("old")
    before = set(tmp_path.iterdir())
    assert message in run(f"{line} -o out", status=1)
    assert ((tmp_path / "out").read_text(), set(tmp_path.iterdir())) == ("old", before)


def test_strands(run, tmp_path, capsys):
    x = sequence(np.random.default_rng(0), 60)
    (tmp_path / "two.fa").write_text(f">=a\n{x}\n>b c\n{reverse_complement(x)}\n")
    assert main(["align", "two.fa", "--strand", "forward"]) == 0
    assert "try --strand both" in capsys.readouterr().err
    (row,) = rows(run("align two.fa --strand both --format tsv"))
    assert (row["name_x"], row["cigar"], list(row)[-1], row["strand"]) == (
        "'=a",
        "60M",
        "strand",
        "-",
    )
    assert run("align two.fa --strand both --format fasta").endswith(f">b/rc c\n{x}\n")


@pytest.mark.parametrize("form", ["view", "tsv", "stockholm"])
def test_viterbi_leaves_out_a_confidence_that_does_not_fit(form, tmp_path, capsys):
    x = sequence(np.random.default_rng(0), 3000)
    (tmp_path / "two.fa").write_text(f">a\n{x}\n>b\n{x}\n")
    line = f"align two.fa --model study --max-memory 3M --format {form} --decoder"
    assert main([*line.split(), "viterbi"]) == 0
    out, err = capsys.readouterr()
    assert "the confidence of 'a' against 'b' is left out" in err
    assert ("\t\t3000M" if form == "tsv" else x[-60:]) in out
    assert "**" not in out
    assert main([*line.split(), "mea", "--exact"]) == 1


def test_a_row_of_gaps_is_left_out_unless_places_matter(run, tmp_path):
    (tmp_path / "f.fa").write_text(">a\nAC-U\n>b\n----\n>c\nACGU\n>d\nACGU\n")
    assert len(rows(run("align f.fa --all-pairs --format tsv"))) == 3
    assert "line 3: record 'b' has no residues" in run("align f.fa --consecutive", status=1)


def test_too_large_a_pair_is_named(run, tmp_path):
    (tmp_path / "big.fa").write_text(f">big\n{'A' * 100_000}\n")
    assert "'big' against 'big': 100,000 against 100,000 residues needs" in run(
        "align big.fa big.fa", status=1
    )


def test_fit_evaluate_and_score_agree(run, home, tmp_path):
    family = home / "resources/families/RF00012.sto"
    run("fit -o mine.yaml --method joint", family)
    run("fit -o packed.gz --method joint", family)
    assert b"name: packed" in gzip.decompress((tmp_path / "packed.gz").read_bytes())
    assert np.exp(mealign.load_model("mine.yaml").emissions[0]).sum() == pytest.approx(1)
    viterbi, mea = rows(run("evaluate --model mine.yaml --per-family 999", family))
    assert float(mea["delta_f1"]) == pytest.approx(
        float(mea["f1"]) - float(viterbi["f1"]), abs=2e-6
    )
    for name in ("pairs.fa", "pairs.sto", "pairs.sto.xz"):
        run(f"align --all-pairs --model mine.yaml -o {name}", family)
        (scored,) = rows(run(f"score {name}", family))
        assert (scored["n"], scored["f1"]) == (mea["n"], mea["f1"])
    assert rows(run("score", family, family))[0]["f1"] == "1.000000"
    (tmp_path / "other.fa").write_text(">a\nAC\n>b\nAC\n")
    assert "line 1: the residues of 'a' are not those of any" in run(
        "score other.fa", family, status=1
    )


def test_score_reads_rows_of_one_width_as_told(run, tmp_path):
    (tmp_path / "four.fa").write_text(">a\nACGU\n>a\nACGA\n>c\nGGGU\n>d\nGGCU\n")
    assert rows(run("score four.fa four.fa"))[0]["n"] == "6"
    assert rows(run("score four.fa four.fa --consecutive"))[0]["n"] == "2"


def test_files_of_one_name_are_different_families(run, tmp_path):
    for folder in "pq":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "aln.fa").write_text(">a\nACGU\n>b\nACGA\n")
    assert rows(run("evaluate p/aln.fa q/aln.fa --per-family 1"))[0]["n"] == "2"


def test_init_never_overwrites(run, home, tmp_path):
    run("init new")
    assert (tmp_path / "new/Snakefile").read_text() == (home / "workflow/folder.smk").read_text()
    assert len(list(tmp_path.glob("new/resources/families/*.sto"))) == 8
    (tmp_path / "used").mkdir()
    (tmp_path / "used/config.yaml").write_text("mine")
    assert "config.yaml exists" in run("init used", status=1)
    assert [path.read_text() for path in (tmp_path / "used").iterdir()] == ["mine"]


def test_show_and_multiway(run, tmp_path):
    assert "M[i, j] = e_M(x[i], y[j]) + max of" in run("show study --diagram m.dot")
    assert (tmp_path / "m.dot").read_text().startswith("digraph")
    found = mealign.align_multiway([SEQUENCES[n] for n in "abc"], ["global", "suffix", "local"])
    out = run("multiway abc.fa --ends global,local:global,local")
    assert [line.split()[1] for line in out.splitlines()[2:]] == list(found.rows)


def test_the_view_points_to_a_better_model(tmp_path, capsys):
    def notes(line):
        assert main(line.split()) == 0
        return capsys.readouterr().err

    rng = np.random.default_rng(0)
    (tmp_path / "far.fa").write_text(f">a\n{sequence(rng, 60)}\n>b\n{sequence(rng, 60)}\n")
    assert "--model rna-structure" in notes("align far.fa")
    assert "rna-" not in notes("align ab.fa") + notes("align ab.fa --model study --decoder viterbi")
    for model in ("rna", "rna-structure"):
        assert notes(f"align ab.fa --decoder viterbi --model {model}").count("rna-viterbi") == 1


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert f"  mealign {command}" in capsys.readouterr().out.split("examples:")[1]


def test_version_and_gzipped_standard_input(tmp_path):
    assert (
        subprocess.check_output([*PROGRAM, "--version"], text=True)
        == f"mealign {mealign.__version__}\n"
    )
    packed = gzip.compress((tmp_path / "ab.fa").read_bytes())
    out = subprocess.check_output([*PROGRAM, "align", "--format", "fasta"], input=packed)
    assert out.decode().split()[1::2] == list(mealign.align(SEQUENCES["a"], SEQUENCES["b"]).rows)


def test_colour_only_on_a_terminal(run):
    ours, theirs = pty.openpty()
    plain = {k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "TERM")}
    subprocess.run([*PROGRAM, "align", "ab.fa"], stdout=theirs, check=True, env=plain)
    assert b"\033[" in os.read(ours, 9999)
    assert "\033[" not in run("align ab.fa")


@pytest.mark.parametrize("how", ["closed pipe", "interrupt"])
def test_it_ends_quietly(how, tmp_path, run):
    run("align ab.fa")  # compiles
    (tmp_path / "many.fa").write_text((tmp_path / "ab.fa").read_text() * 2000)
    with subprocess.Popen(
        [*PROGRAM, "align", "many.fa", "--all-pairs", "--quiet", "--threads", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == b"# a against b\n"  # of eight million: it streams
        if how == "interrupt":
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 130 if how == "interrupt" else 141)
