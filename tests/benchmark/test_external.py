import pytest
from mealign import Alignment
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.other_aligners import PRESETS, missing_program, score_pairs

X = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"
PAIR = Pair(
    "p", "f", "g", Alignment.from_rows(X.lower(), X[:30].replace("U", "T") + "-" * 6 + X[36:])
)


@pytest.mark.parametrize("name", PRESETS)
def test_presets(name):
    if program := missing_program(PRESETS[name]):
        pytest.skip(f"{program} is not installed")
    ((_, _, _, _, f1, _, seconds, failure),) = score_pairs(name, PRESETS[name], [PAIR], 60)
    assert (failure, f1 > 0.9, seconds > 0) == ("", True, True)


@pytest.mark.parametrize(
    ("command", "failure"),
    [
        ("sh -c 'echo oops >&2; exit 3' {input}", "crash: exit status 3 oops"),
        ("sh -c 'sleep 30 & wait' {input}", "time-out"),
        ("cat {input}", "unreadable: output, line 3: the sequences are not aligned"),
        ("true {input} {output}", "unreadable: out.afa: No such file"),
        (r"sh -c 'printf \>seqx\\nAC\\n\>seqy\\nAC' {input}", "changed residues"),
    ],
)
def test_a_failure_is_named_and_never_scored(command, failure):
    ((_, _, *scores, _, cause),) = score_pairs("bad", command, [PAIR], 0.5)
    assert cause.startswith(failure)
    assert scores == [None] * 4
