"""Alignments as text, one function a format."""

from collections.abc import Callable

from mealign.alignment import Alignment, Move

TSV_COLUMNS = "name_x name_y len_x len_y aligned identity score expected_accuracy cigar"
TSV_HEADER = TSV_COLUMNS.replace(" ", "\t") + "\n"
ENDINGS = {
    "fasta": ("fa", "fas", "fasta", "fna", "afa", "mfa"),
    "stockholm": ("sto", "stk", "sth", "stockholm", "seed"),
    "clustal": ("aln", "clw", "clustal"),
    "tsv": ("tsv",),
}


def view(alignment: Alignment, colour: bool = False) -> str:
    shown = Alignment(
        alignment.x,
        alignment.y,
        alignment.moves,
        confidence=alignment.confidence.astype("f4").tobytes(),
        names=_words(alignment.names),
    )
    return (
        "# {} against {}\n".format(*alignment.names)
        + f"# score {alignment.score:.2f}, identity {alignment.identity:.1%}, "
        f"expected accuracy {alignment.expected_accuracy:.1%}\n\n{shown.view(colour=colour)}\n\n"
    )


def fasta(alignment: Alignment) -> str:
    return "".join(f">{n}\n{row}\n" for n, row in zip(alignment.names, alignment.rows, strict=True))


def stockholm(alignment: Alignment) -> str:
    """The PP line gives each aligned pair's posterior.

    Stockholm wants a mark under every residue. One that is not aligned has no pair to be right
    about, and gets 0.
    """
    names, marks = _words(alignment.names), alignment.confidence_line
    width = max(map(len, names)) + len("#=GR  PP")
    lines = ["# STOCKHOLM 1.0", "#=GF ID {}_vs_{}".format(*names), ""]  # cmbuild wants a name
    for name, row in zip(names, alignment.rows, strict=True):
        own = "".join("0" if m == "." and r != "-" else m for m, r in zip(marks, row, strict=True))
        lines += [f"{name:<{width}} {row}", f"{f'#=GR {name} PP':<{width}} {own}"]
    return "\n".join([*lines, "//\n"])


def clustal(alignment: Alignment) -> str:
    names, rows = _words(alignment.names), alignment.rows
    width = max(map(len, names)) + 6
    stars = alignment.identity_line.replace("|", "*")
    lines = ["CLUSTAL W multiple sequence alignment", ""]
    for start in range(0, len(stars), 60):
        block = zip((*names, ""), (*rows, stars), strict=True)
        lines += ["", *(f"{name:<{width}}{row[start : start + 60]}" for name, row in block)]
    return "\n".join(lines) + "\n\n"


def tsv(alignment: Alignment) -> str:
    fields = (
        *('"' + n.replace('"', '""') + '"' if '"' in n else n for n in alignment.names),
        len(alignment.x),
        len(alignment.y),
        alignment.moves.count(Move.MATCH),
        f"{alignment.identity:.4f}",
        f"{alignment.score:.4f}",
        f"{alignment.expected_accuracy:.4f}",
        alignment.cigar,
    )
    return "\t".join(map(str, fields)) + "\n"


WRITERS: dict[str, Callable[[Alignment], str]] = {
    "view": view,
    "fasta": fasta,
    "stockholm": stockholm,
    "clustal": clustal,
    "tsv": tsv,
}


def _words(names: tuple[str, str]) -> tuple[str, str]:
    """Two different names of one word each, which no parser takes for markup."""
    x, y = (name.split()[0] for name in names)
    if x == y:
        x, y = ("_".join(name.split()) for name in names)
    if x == y:
        x, y = f"{x}_1", f"{y}_2"
    x, y = (f"_{word}" if word.startswith(("#", "//", "CLUSTAL")) else word for word in (x, y))
    return x, y


def format_for(path: str | None) -> str:
    """The format that a file's name suggests.

    >>> format_for("out.sto.gz"), format_for("out.txt")
    ('stockholm', 'view')
    """
    ending = (path or "").lower().removesuffix(".gz").rpartition(".")[2]
    return next((form for form, endings in ENDINGS.items() if ending in endings), "view")
