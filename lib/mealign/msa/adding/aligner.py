"""A trusted alignment and new sequences in, the alignment of them all out."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from mealign.alphabet import RNA
from mealign.engine.memory import Size
from mealign.errors import MealignError
from mealign.io.progress import progress as progress_of
from mealign.loading import AUTO, ModelLike
from mealign.msa.adding.options import Options
from mealign.msa.method import Method, method_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.spelling import check_letters
from mealign.msa.step1_read.given import SequencesLike, named
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step2_screen.corrections import Corrections

if TYPE_CHECKING:
    from mealign.msa.adding.adder import Adder
    from mealign.msa.adding.new_row import NewRow


def add(
    alignment: Any,
    sequences: SequencesLike,
    model: ModelLike = AUTO,
    *,
    family: str | None = None,
    keep_columns: bool = False,
    gamma: float | None = None,
    threads: int = 1,
    decoder: str = "mea",
    max_memory: Size = None,
    progress: bool = False,
    exact: bool = False,
    strand: str = "auto",
    trim: bool = False,
    drop_unrelated: bool = False,
    align_insertions: bool = False,
    letters: str | None = None,
    code: int | None = None,
) -> MultipleAlignment:
    """Add sequences to an alignment, whose rows come first and keep their columns.

    `alignment` is a path, a `MultipleAlignment`, Biopython's `MultipleSeqAlignment`, or a list or a
    dict of rows. `family` names one of a file's alignments. With `keep_columns`, inserted residues
    are left out, and `insertions` lists them. A new row does not depend on the other new rows,
    unless `align_insertions` aligns what they insert. The other options are `msa`'s.

    >>> add(["GGGCUUCGGCCC", "GGGC-UCGGCCC"], ["GGGCUCGGCCC"]).rows[2]
    'GGGC-UCGGCCC'
    """
    method = method_for(
        model,
        decoder=decoder,
        gamma=gamma,
        exact=exact,
        threads=threads,
        max_memory=max_memory,
        progress=progress,
        strand=strand,
        code=code,
    )
    corrections = Corrections.of(method, trim, drop_unrelated)
    options = Options(corrections, keep_columns, align_insertions, letters)
    names, descriptions, texts = named(sequences, RNA)
    adder = adder_for(Trusted.of(alignment, family), method, options)

    from mealign.msa.adding.assembly import assemble, collect_rows  # numba takes a while to import

    batches = with_progress(adder, zip(names, texts, strict=True), len(names))
    return assemble(adder, collect_rows(adder, batches)).with_descriptions(descriptions)


def adder_for(trusted: Trusted, method: Method, options: Options) -> "Adder":
    from mealign.msa.adding.adder import Adder

    if method.alphabet != RNA:
        raise MealignError("only nucleotides can be added, and this model has other letters")
    if options.keep_columns and options.align_insertions:
        raise MealignError("insertions can be aligned or left out, but not both")
    check_letters(options.letters, RNA)
    return Adder(trusted, method, options)


def with_progress(
    adder: "Adder", named: Iterable[tuple[str, str]], total: int | None = None
) -> Iterator[list["NewRow"]]:
    with progress_of("adding", "sequences", total, not adder.method.show_progress) as advance:
        for rows in adder.batches(named):
            advance(len(rows))
            yield rows
