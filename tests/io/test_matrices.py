import pytest
from mealign import MealignError
from mealign.io.sequences import parse_entries

X, Y = "GGCAUUCGUGCCAAGGCUUA", "GG-AUYCGU-CCAAGGCUAA"


def parsed(text):
    entries = parse_entries(text.splitlines(), "f", note=id)
    return [(record.name, record.row) for entry in entries for record in entry.records]


def nexus(matrix, form="", before="", size="ntax=2 nchar=20"):
    head = f"#NEXUS\n{before}\nbegin data;\ndimensions {size};\nformat datatype=rna {form};"
    return f"{head}\nmatrix\n{matrix}\n;\nend;\n"


TAXA = 'begin taxa; title T; dimensions ntax=2; taxlabels a[&x="it\'s; [so]"] b; blockid 1; end;'
HALVES = f"a {X[:10]}\nb {Y[:10]}\n\n"
CASES = {
    "comments anywhere": nexus(f"[1 -\n end;]\na[x] {X[:5]}[5]{X[5:]} [20]\nb {Y}", before=TAXA),
    "names on their own lines": nexus(f"a\n{X[:10]}\n{X[10:]}\nb\n{Y[:9]} {Y[9:]}"),
    "all on one line": nexus(f"a {X} b {Y}").replace("\n", " "),
    "interleaved": nexus(f"{HALVES}b {Y[10:]}\na {X[10:]}", "interleave"),
    "interleaved in silence": nexus(f"{HALVES}a {X[10:]}\nb {Y[10:]}"),
    "sets of states": nexus(f"a {X}\nb {Y.replace('Y', '{C U}')}"),
    "other symbols": nexus(
        f"a {X}\nb {Y.replace('-', '*').replace('Y', 'Z')}", 'GAP = * equate="Z=(CU)"'
    ),
    "no labels": nexus(f"{X}\n{Y}", "nolabels", TAXA, "nchar=20"),
    "beside morphology": nexus(
        f"a {X}\nb {Y}",
        before="begin characters; dimensions nchar=2; format "
        "datatype=standard; matrix a 01 b 11; end;",
    ),
    "PHYLIP, names above": f" 2 20\n\na\n{X}\nb\n{Y[:7]}\n{Y[7:]}\n",
    "PHYLIP, names repeated": f"2 20\n{HALVES}a {X[10:]}\nb {Y[10:]}\n",
    "PHYLIP, numbered": f"2 20 I\n{HALVES}11\n{X[10:]} 20\n{Y[10:]} 20\n",
    "MSF, one block": f"x MSF: 20 Type: N ..\n Name: a oo Len: 20\n Name: b Len: 20\n//\n  "
    f"1  20\na {X}\nb {Y.replace('-', '~')}\n",
}


@pytest.mark.parametrize("case", CASES)
def test_layouts(case):
    assert parsed(CASES[case]) == [("a", X), ("b", Y)]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (nexus(f"'it''s a;b' {X}\nHIV-1/2-9 {Y}"), ["it's a;b", "HIV-1/2-9"]),
        (f"2 20\nVibrio sp.{X}\nE. coli   {Y}\n", ["Vibrio sp.", "E. coli"]),
        (f"2 20\nHomo sapiens 1  {X}\nAB1.1  {Y}\n", ["Homo sapiens 1", "AB1.1"]),
        (f">D1;cat\ncat - tRNA\n{X}*\nC;a note\n>RL;rat\n\n{Y}\n*\n", ["cat", "rat"]),
        (f">DL;a\nGAT\n{X}*\n>Z9;b\nof a kind\n{Y}*\n", ["a", "b"]),
        (f">P1;size=9\n{X[:10]}\n{X[10:]}\n>F1;b\n{Y[:10]}\n{Y[10:]}\n", ["P1;size=9", "F1;b"]),
    ],
)
def test_names(text, names):
    assert parsed(text) == list(zip(names, (X, Y), strict=True))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            nexus(f"a {X[:-1]}\nb {Y}"),
            "line 7: not valid NEXUS: 'a' has 19 columns, and nchar is 20",
        ),
        (nexus(f"a {X}A\nb {Y}"), "line 7: not valid NEXUS: 'a' has 21 columns"),
        (nexus(f"a {X}"), "line 6: not valid NEXUS: the matrix has 1 rows, and ntax is 2"),
        (nexus(f"a {X} [oops\nb {Y}"), "line 7: not valid NEXUS: a comment is never closed"),
        (nexus(f"'a {X}\nb {Y}"), "line 7: not valid NEXUS: a quote is never closed"),
        (nexus(f"a {X}\nb {Y}")[:-7], "line 8: not valid NEXUS: a block has no 'end;'"),
        (f"2 20\na {X}\nb {Y[1:]}\n", "line 3: not valid PHYLIP: 'b' has 19 columns"),
        (
            CASES["MSF, one block"][:-6],
            "line 7: not valid MSF: 'b' has 15 columns, and its Len is 20",
        ),
        (CASES["MSF, one block"] + "c AC\n", "line 8: not valid MSF: 'c' is not among the names"),
    ],
)
def test_a_refusal_names_the_real_cause(text, message):
    with pytest.raises(MealignError, match=f"^f, {message}"):
        parsed(text)
