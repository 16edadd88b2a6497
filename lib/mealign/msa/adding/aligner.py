"""A trusted alignment and new sequences in, the alignment of them all out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from mealign.alphabet import RNA
from mealign.chunks import SequenceLike
from mealign.engine.memory import Size
from mealign.errors import MealignError
from mealign.io.progress import progress as progress_of
from mealign.loading import ModelLike, load_model
from mealign.msa.adding.rows import NewRow
from mealign.msa.adding.trusted import Trusted
from mealign.msa.aligner import FAMILY_MODEL, mending_for, method_for, named
from mealign.msa.members import Mending
from mealign.msa.method import Method
from mealign.msa.result import MultipleAlignment

if TYPE_CHECKING:
    from mealign.msa.adding.adder import Adder


def add(
    alignment: Any,
    sequences: Iterable[SequenceLike] | Mapping[str, SequenceLike],
    model: ModelLike = FAMILY_MODEL,
    *,
    family: str | None = None,
    keep_columns: bool = False,
    gamma: float | None = None,
    threads: int = 1,
    decoder: str = "mea",
    max_memory: Size = None,
    progress: bool = False,
    exact: bool = False,
    strand: str = "forward",
    trim: bool = False,
    drop_unrelated: bool = False,
) -> MultipleAlignment:
    """Add sequences to an alignment, whose rows come first and keep their columns.

    `alignment` is a path, a `MultipleAlignment`, Biopython's `MultipleSeqAlignment`, or a list or a
    dict of rows. `family` names one of a file's alignments. With `keep_columns`, inserted residues
    are left out. The other options are `msa`'s. A new row does not depend on the other new rows.

    >>> add(["GGGCUUCGGCCC", "GGGC-UCGGCCC"], ["GGGCUCGGCCC"]).rows[2]
    'GGGC-UCGGCCC'
    """
    method = method_for(load_model(model), decoder, gamma, exact, threads, max_memory, progress)
    mending = mending_for(method.model, strand, trim, drop_unrelated)
    names, texts = named(sequences, RNA)
    adder = adder_for(Trusted.of(alignment, family), method, mending, keep_columns)
    return adder.gathered(with_progress(adder, zip(names, texts, strict=True), len(names)))


def adder_for(trusted: Trusted, method: Method, mending: Mending, keep_columns: bool) -> "Adder":
    from mealign.msa.adding.adder import Adder  # numba takes a while to import

    if method.model.alphabet.symbols != RNA.symbols:
        raise MealignError("only nucleotides can be added, and this model has other letters")
    return Adder(trusted, method, mending, keep_columns)


def with_progress(
    adder: "Adder", named: Iterable[tuple[str, str]], total: int | None = None
) -> Iterator[list[NewRow]]:
    with progress_of("adding", "sequences", total, not adder.method.show_progress) as advance:
        for rows in adder.batches(named):
            advance(len(rows))
            yield rows
