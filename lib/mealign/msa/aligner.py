"""Sequences in, a multiple alignment out."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from mealign.aligner import check_threads
from mealign.alphabet import RNA, Alphabet, reverse_complement
from mealign.chunks import SequenceLike, name_of, residues_in
from mealign.decoding import DECODERS
from mealign.engine.memory import Budget, Size, memory_limit
from mealign.errors import MealignError
from mealign.io.progress import progress as progress_of
from mealign.loading import DEFAULT_MODEL, ModelLike, load_model, require_tools
from mealign.model.kinds import Model, takes_corridor
from mealign.msa.layout import Entry, laid_out
from mealign.msa.limits import check_size
from mealign.msa.members import Findings, Mending, notes_on_remnants
from mealign.msa.method import Method
from mealign.msa.result import MultipleAlignment, folder_for
from mealign.strand import check_strand
from mealign.structure.model import LONGEST_GENE

if TYPE_CHECKING:
    from mealign.msa.screen.family import Screen


class _Unchosen(str):
    """A model's name that the caller did not give."""


FAMILY_MODEL = _Unchosen("rna-structure")


def msa(
    sequences: Iterable[SequenceLike] | Mapping[str, SequenceLike],
    model: ModelLike = FAMILY_MODEL,
    *,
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
    """Align a family: strings, Biopython `Seq`s or `SeqRecord`s, or a dict of them by name.

    By default the alignment is compact. With `gamma`, at most 1, residues share a column only
    where their mean probability is above 1 - gamma; a low one is careful, and wide. With
    `decoder="viterbi"` it is built from each pair's best path, rather than from its posterior.
    Unless a model is named, genomes are aligned under `rna`. Long pairs keep to a corridor of their
    table, unless `exact`.

    Nucleotides are screened first, and `members` and `notes` say what was found. `strand="both"`
    turns rows to the majority's strand, `trim` cuts flanks, and `drop_unrelated` drops strangers.

    >>> msa(["GGGCUUCGGCCC", "GGGCGAAAGCCC", "GGCUUCGGCC"]).rows
    ('GGGCUUCGGCCC', 'GGGCGAAAGCCC', '-GGCUUCGGCC-')
    """
    from mealign.msa.cleaning import align_screened  # numba takes a while to import

    method = method_for(load_model(model), decoder, gamma, exact, threads, max_memory, progress)
    loaded, limit = method.model, method.limit
    mending = mending_for(loaded, strand, trim, drop_unrelated)
    names, texts = named(sequences, loaded.alphabet)
    keys = [loaded.alphabet.encode(text).tobytes() for text in texts]
    distinct = sorted(set(keys))  # so the order of the input cannot matter
    notes, longest = [], max(map(len, distinct))
    if model is FAMILY_MODEL and longest > LONGEST_GENE:
        loaded = load_model(DEFAULT_MODEL)
        notes.append(
            f"With a sequence of {longest:,} nt, the model is {DEFAULT_MODEL}, which does not fold "
            f"and is far faster. Name {FAMILY_MODEL} as the model to fold all the same."
        )
    exact = exact or decoder == "viterbi" or not takes_corridor(loaded)
    check_size(exact, names, texts, [len(key) for key in distinct], limit)
    method = method._replace(model=loaded, exact=exact)
    numbers = {key: k for k, key in enumerate(distinct)}
    which = [numbers[key] for key in keys]
    spelled = [texts[row] for row in np.unique(which, return_index=True)[1]]
    found = _screened(spelled, which, method)
    is_turned = found.is_reversed & mending.turn
    each = [
        loaded.alphabet.encode(reverse_complement(text) if turn else text)
        for text, turn in zip(spelled, is_turned, strict=True)
    ]
    placed, width = align_screened(each, found, method, mending)
    is_related = found.is_related
    entries = [
        Entry.of(name, text, placed[k], bool(found.is_reversed[k]), bool(is_related[k]), mending)
        for name, text, k in zip(names, texts, which, strict=True)
    ]
    if not found.is_one_family:
        notes.append(
            "Most of these sequences show no relation to the rest; the alignment assumes one."
        )
    elif found.is_faint:
        notes.append(
            "These sequences share so few bases that reversed rows, flanks and strangers may "
            "have been missed."
        )
    return _assembled(entries, width, mending, loaded, limit, notes)


def method_for(
    model: Model,
    decoder: str,
    gamma: float | None,
    exact: bool,
    threads: int,
    max_memory: Size,
    progress: bool,
) -> Method:
    limit = memory_limit(max_memory)
    check_threads(threads)
    require_tools(model)
    if decoder not in DECODERS:
        raise MealignError(f"decoder {decoder!r} is not one of {', '.join(DECODERS)}")
    check_gamma(gamma)
    return Method(model, decoder, gamma, exact, threads, limit, progress)


def mending_for(model: Model, strand: str, trim: bool, drop_unrelated: bool) -> Mending:
    check_strand(strand, model)
    mending = Mending(strand == "both", bool(trim), bool(drop_unrelated))
    if any(mending) and not _can_screen(model.alphabet):
        raise MealignError("only nucleotides are screened, and this model has other letters")
    return mending


def _can_screen(alphabet: Alphabet) -> bool:
    return alphabet.symbols == RNA.symbols


def _screened(texts: list[str], which: list[int], method: Method) -> "Screen":
    from mealign.msa.screen.family import Screen, screen
    from mealign.msa.screen.second_look import second_look

    if not _can_screen(method.model.alphabet):
        return Screen.of_nothing(len(texts))
    each, votes = list(map(RNA.encode, texts)), np.bincount(which).astype(float)
    votes[which[0]] += 0.5
    with progress_of("screening", "sequences", len(texts), not method.show_progress) as advance:
        found = screen(each, votes, method.threads, Budget(method.limit))
        advance(len(texts))
    return second_look(each, found, method)


def check_gamma(gamma: float | None) -> None:
    if gamma is not None and not (isinstance(gamma, Real) and 0 < gamma <= 1):
        raise MealignError(f"gamma must be above 0 and at most 1, not {gamma!r}")


def named(
    sequences: Iterable[SequenceLike] | Mapping[str, SequenceLike], alphabet: Alphabet
) -> tuple[list[str], list[str]]:
    if isinstance(sequences, str) or hasattr(sequences, "upper"):
        raise TypeError("give a list of sequences, not one sequence")
    if isinstance(sequences, Mapping):
        given = [(str(name), sequence) for name, sequence in sequences.items()]
    else:
        given = [
            (name_of(sequence, f"seq{k}"), sequence) for k, sequence in enumerate(sequences, 1)
        ]
    if not given:
        raise MealignError("there are no sequences to align")
    texts = []
    for name, sequence in given:
        try:
            texts.append(residues_in(sequence, alphabet))
        except MealignError as error:
            raise MealignError(f"sequence {name}: {error}") from None
    return [name for name, _ in given], texts


def _assembled(
    entries: Sequence[Entry],
    width: int,
    mending: Mending,
    model: Model,
    limit: int,
    notes: Sequence[str],
) -> MultipleAlignment:
    members = tuple(entry.member for entry in entries)
    kept = [entry for entry in entries if entry.is_kept(mending)]
    rows, confidence, is_family = laid_out(
        [e.text for e in kept], [e.placed for e in kept], width, limit
    )
    unfolded = [row for row, entry in enumerate(kept) if not entry.member.mean_confidence]
    return MultipleAlignment(
        tuple(mending.row_name(entry.member) for entry in kept),
        tuple(rows),
        confidence,
        folder_for(model),
        limit,
        notes=(*notes, *Findings(mending).add(members).notes(), *notes_on_remnants(members)),
        members=members,
        _is_family=is_family,
        _unfolded=tuple(unfolded) if len(unfolded) < len(kept) else (),
    )
