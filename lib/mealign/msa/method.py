"""How a family is to be aligned: what the caller chose, once it is checked."""

from numbers import Integral, Real
from typing import NamedTuple

from mealign.aligner.batches import check_threads
from mealign.aligner.strand import check_strand
from mealign.alphabet import RNA, Alphabet
from mealign.auto.genetic_codes import check_code
from mealign.decoding import DECODERS
from mealign.engine.memory import Size, memory_limit
from mealign.errors import MealignError
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model, require_tools
from mealign.model.coding import is_coding_model
from mealign.model.kinds import Model, takes_corridor
from mealign.model.rates import Rates
from mealign.msa.limits import MOST_IN_BACKBONE

FAMILY_MODEL = "rna-structure"  # the trained one for families


class Method(NamedTuple):
    model: Model
    is_auto: bool = False  # then step 3 replaces the model, and close pairs have their own
    decoder: str = "mea"
    gamma: float | None = None
    exact: bool = False
    threads: int = 1
    limit: int = 2**30  # bytes
    show_progress: bool = False
    backbone: int | None = None
    strand: str = "auto"
    rates: Rates | None = None  # those of the model, if they were fitted to the family
    is_structural: bool = False  # whether its rows showed that the trained models suit it
    uncertainty: float = 1.0  # as in `Trial`; or 1 where that does not tell all
    code: int | None = None  # NCBI's number of the genetic code

    def with_rates(self, rates: Rates) -> "Method":
        return self._replace(model=rates.machine(), rates=rates)

    @property
    def alphabet(self) -> Alphabet:
        """As a profile sees it. Classic scores take each ambiguity code for a letter."""
        if self.model.alphabet.symbols == RNA.symbols:
            return RNA
        return self.model.alphabet

    @property
    def keeps_frames(self) -> bool:
        """A γ promises that only likely pairs are aligned, and so leaves gaps anywhere."""
        is_gene = bool(self.rates.wobble) if self.rates else is_coding_model(self.model)
        return is_gene and self.gamma is None

    @property
    def slides_gaps(self) -> bool:
        """Whether equal places for a gap are equally likely, so that the leftmost is taken."""
        return self.keeps_frames or (self.rates is not None and self.gamma is None)

    @property
    def fills_whole_tables(self) -> bool:
        return self.exact or self.decoder == "viterbi" or not takes_corridor(self.model)


def method_for(
    model: ModelLike,
    *,
    decoder: str = "mea",
    gamma: float | None = None,
    exact: bool = False,
    threads: int = 1,
    max_memory: Size = None,
    progress: bool = False,
    backbone: int | None = None,
    strand: str = "auto",
    code: int | None = None,
) -> Method:
    is_auto = model == AUTO
    loaded = load_model(DEFAULT_MODEL if is_auto else model)
    limit = memory_limit(max_memory)
    check_threads(threads)
    require_tools(loaded)
    if decoder not in DECODERS:
        raise MealignError(f"decoder {decoder!r} is not one of {', '.join(DECODERS)}")
    check_gamma(gamma)
    check_code(code)
    check_strand(strand, loaded)
    is_size = isinstance(backbone, Integral) and 1 <= backbone <= MOST_IN_BACKBONE
    if backbone is not None and not is_size:
        raise MealignError(
            f"backbone must be a whole number from 1 to {MOST_IN_BACKBONE:,}, not {backbone!r}"
        )
    return Method(
        model=loaded,
        is_auto=is_auto,
        decoder=decoder,
        gamma=gamma,
        exact=exact,
        threads=threads,
        limit=limit,
        show_progress=progress,
        backbone=backbone,
        strand=strand,
        code=code,
    )


def check_gamma(gamma: float | None) -> None:
    if gamma is not None and not (isinstance(gamma, Real) and 0 < gamma <= 1):
        raise MealignError(f"gamma must be above 0 and at most 1, not {gamma!r}")
