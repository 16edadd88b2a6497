import subprocess
import sys

import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import reverse_complement
from mealign.io.rows import fasta_text


@pytest.mark.long
@pytest.mark.workflow
def test_after_compile_no_command_compiles(home, tmp_path):
    def mealign(line):
        command = [sys.executable, "-m", "mealign", *line.split()]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    assert "The kernels are in" in mealign("compile").stdout
    rng = np.random.default_rng(0)
    root = sequence(rng, 900)
    (tmp_path / "long.fa").write_text(fasta_text("ab", [mutated(rng, root) for _ in range(2)]))
    hairpin = root[:400] + reverse_complement(root[:400])
    (tmp_path / "hairpins.fa").write_text(fasta_text("ab", [hairpin, mutated(rng, hairpin, 0.02)]))
    pair, trnas = (home / "resources/examples" / name for name in ("pair.fa", "trnas.fa"))
    for line in (
        f"align {pair}",
        f"align {trnas} --all-pairs --model rna-structure --format stockholm",
        "align long.fa --model coding --relatedness",
        "align long.fa --mode local",
        f"msa {trnas} --clean --backbone 2 -o out.sto",
        "msa long.fa",
        "msa hairpins.fa -o hairpins.sto",
        f"add out.sto {trnas} --align-insertions",
        "merge out.sto out.sto",
    ):
        assert "compiling" not in mealign(line).stderr, line
