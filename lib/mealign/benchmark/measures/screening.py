"""How often the screen, the choice of a strand and that of a model are right, on test families."""

from collections.abc import Iterable, Iterator

import numpy as np

from mealign.aligner.relatedness import relatedness
from mealign.aligner.strand import reverse_margins, takes_reverse
from mealign.alphabet import RNA, canonical, reverse_complement
from mealign.benchmark.data.bands import DISTANT
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families.faults import UnrelatedRNAs
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.measures.timing import Files, Line
from mealign.io.references import Reference, read_references
from mealign.loading import AUTO, load_model
from mealign.msa.aligner import msa
from mealign.msa.method import method_for
from mealign.msa.step3_model.choosing import with_model_for

_SIGNIFICANT = 0.01
_REVERSED = 3  # rows of ten


def tested_families(files: Files) -> list[Reference]:
    references, _ = read_references(files["rfam"])
    return [reference for reference in references if Split().side(reference.group) == "test"]


def screening(files: Files) -> Iterator[Line]:
    references = tested_families(files)
    yield from _families(references)
    yield from _relatedness(references)
    yield from _strands_of_pairs(references)


def _share(cases: str, event: str, happened: Iterable[bool]) -> Line:
    events = np.fromiter(happened, bool)
    return {"cases": cases, "n": len(events), "event": event, "share": events.mean()}


def _families(references: list[Reference]) -> Iterator[Line]:
    fives = []
    for seed in (1, 2):
        fives += draw_sets(references, size=5, most=None, longest=300, seed=seed)
    distant = [family.sequences for family in fives if family.identity < 0.7]
    yield _share("Clean sets of five, under 70% identity", "Any alarm", map(_has_alarm, distant))

    tens = draw_sets(references, size=10, most=300, longest=400, seed=1)
    has_reversed_row = [any(_reversed_rows(family.sequences)) for family in tens]
    yield _share("Clean sets of ten", "A row is reversed", has_reversed_row)

    are_found = []
    for family in tens:
        sequences = family.sequences
        mixed = [*map(reverse_complement, sequences[:_REVERSED]), *sequences[_REVERSED:]]
        are_found += _reversed_rows(mixed)[:_REVERSED]
    yield _share("Reversed rows, three in a set of ten", "It is found", are_found)

    every_ten = draw_sets(references, size=10, most=None, longest=5000, seed=1)
    are_coding = [_is_coding(family.sequences) for family in every_ten]
    yield _share("Sets of ten of any length", "Taken for a gene", are_coding)


def _has_alarm(sequences: list[str]) -> bool:
    members = msa(sequences, "rna").members
    return any(member.strand == "-" or member.has_flanks or member.group != 1 for member in members)


def _reversed_rows(sequences: list[str]) -> list[bool]:
    return [member.strand == "-" for member in msa(sequences, "rna").members]


def _is_coding(sequences: list[str]) -> bool:
    codes = [RNA.encode(sequence) for sequence in sequences]
    method, _ = with_model_for(codes, method_for(AUTO), longest=0)
    return method.keeps_frames


def _relatedness(references: list[Reference]) -> Iterator[Line]:
    rng = np.random.default_rng(0)
    others = UnrelatedRNAs(references)
    drawn = sample(references, Request(per_family=2, max_length=1000, max_identity=0.65), seed=1)
    related = [(pair.reference.x, pair.reference.y) for pair in drawn]
    strangers = [others.draw(rng, pair.group, len(pair.reference.y)) for pair in drawn]
    kinds = {
        "Related pairs, under 65% identity": related,
        "Pairs of different clans": [(x, y) for (x, _), y in zip(related, strangers, strict=True)],
        "Pairs with one shuffled": [(x, "".join(rng.permutation(list(y)))) for x, y in related],
    }
    for cases, pairs in kinds.items():
        are_related = (relatedness(x, y).p_value < _SIGNIFICANT for x, y in pairs)
        yield _share(cases, f"`relatedness` gives p < {_SIGNIFICANT}", are_related)


def _strands_of_pairs(references: list[Reference]) -> Iterator[Line]:
    """Each pair is given once on each strand."""
    drawn = sample(references, Request(per_family=1, max_length=1000), seed=1)
    subsets = {
        "Pairs": drawn,
        "Pairs of miRNA hairpins": [pair for pair in drawn if pair.rna_type == "miRNA"],
        "Pairs under 60% identity": [pair for pair in drawn if pair.reference.identity < DISTANT],
    }
    for cases, pairs in subsets.items():
        sequences = [
            canonical(text) for pair in pairs for text in (pair.reference.x, pair.reference.y)
        ]
        margins = reverse_margins(load_model("rna"), sequences)
        is_right_as_given = ~takes_reverse(margins)
        is_right_if_reversed = takes_reverse(-margins)
        are_right = np.append(is_right_as_given, is_right_if_reversed)
        yield _share(f"{cases}, on either strand", "`--strand both` is right", are_right)
