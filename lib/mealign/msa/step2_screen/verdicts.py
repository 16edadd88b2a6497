"""What a sequence's hits say of it: its strand, its span, and whether it is related."""

import numpy as np

from mealign.alphabet import Codes, N
from mealign.arrays import Truths
from mealign.msa.method import Method
from mealign.msa.step2_screen.corrections import Verdict
from mealign.msa.step2_screen.screen import BEYOND_CHANCE, CLOSE_SCORE, HIT, Screen, Searched
from mealign.msa.step2_screen.spans import SHORTEST_FLANK

UNRELATED = 0.0  # nats; with less, the odds are against a relation
_DISTANT_SCORE = 0.2  # nats a residue, which a distant member has
# To have so little says something only if members have much more. A few rows say little of how
# diverse a family is, so it is the sum over its members, up to a dozen, that must be clear.
CLEAR = 200.0
# Flanks on both sides mark raw search hits, among which strangers and cut ends are to be expected.
# There a quarter of that is enough.
_EASIER_AMONG_HITS = 3
# A hairpin is much like its reverse complement, so the other strand must lead by so many nats, and
# by such a share of the given strand's score.
_LEAD = 5.0
_LEAD_SHARE = 0.35
# Of the other strand's score, that a row may have on its own and still be plainly reversed. Rfam's
# hairpins have a third or more.
_ECHO = 0.28


def verdicts_on(sequences: list[Codes], screen: Screen, method: Method) -> list[Verdict]:
    return judge(screen.searched(sequences, method), screen, method)


def judge(searched: Searched, screen: Screen, method: Method) -> list[Verdict]:
    best = searched.best_log_odds
    is_reversed = _are_reversed(searched, screen, method)
    least_related = np.interp(screen.usual_score, (_DISTANT_SCORE, CLOSE_SCORE), (UNRELATED, HIT))
    is_related = best > least_related
    strands = (is_reversed != screen.is_opposite).astype(int)
    spans = searched.spans[np.arange(len(strands)), strands]

    for row, codes in enumerate(searched.sequences):
        # Where a member barely has a hit, another may well have none.
        if_weakest = screen.weakest_score * min(len(codes), screen.length)
        is_related[row] |= if_weakest < 2 * BEYOND_CHANCE
        if _member_would_show(codes, screen):
            continue
        # Members score little, so a low score shows nothing. Nor do a hit's ends, since their
        # profile may hold only the best conserved part.
        spans[row] = 0, len(codes)
        if best[row] < BEYOND_CHANCE:
            is_related[row] = True
            is_reversed[row] = False

    starts, ends = spans.T.tolist()
    is_rotated = searched.is_rotated.tolist()
    return list(map(Verdict, is_reversed.tolist(), is_related.tolist(), starts, ends, is_rotated))


def _are_reversed(searched: Searched, screen: Screen, method: Method) -> Truths:
    """A row is on the other strand only where its own fits far worse. Raw search hits do come on
    both strands, so among flanks it takes less, as it does if the caller expects both.

    The scores are against the profile, whose strand may be opposite to the family's. Then a row
    that is on the family's strand fits the profile by its reverse complement."""
    best = searched.best_log_odds
    if_kept = searched.log_odds[:, int(screen.is_opposite)]
    lead = np.maximum(_LEAD, _LEAD_SHARE * (1 - screen.flanked) * if_kept.clip(0))
    is_reversed = searched.is_hit & (best > if_kept + lead)
    if method.strand != "both" and not screen.has_flanks:
        is_reversed &= (best > BEYOND_CHANCE) & (if_kept < HIT + _ECHO * best)
    return is_reversed


def _member_would_show(codes: Codes, screen: Screen) -> bool:
    """Whether a member with so many known bases would have a clear score."""
    known_bases = int(np.count_nonzero(codes != N))
    expected_score = screen.usual_score * min(known_bases, screen.length)
    family_evidence = expected_score * screen.members
    required_nats = CLEAR / (1 + _EASIER_AMONG_HITS * screen.flanked_on_both_sides)
    return bool(family_evidence >= required_nats)


def notes_on(searched: Searched, screen: Screen, verdicts: list[Verdict]) -> list[str]:
    """A note, if some rows were kept as given only because the screen can tell little."""
    could_be_tested = np.array([len(codes) >= SHORTEST_FLANK for codes in searched.sequences])
    is_related = np.array([verdict.is_related for verdict in verdicts])
    has_no_evidence = could_be_tested & is_related & (searched.best_log_odds <= UNRELATED)
    spans = np.array([(verdict.start, verdict.end) for verdict in verdicts])
    if not has_no_evidence.any() and (searched.best_spans == spans).all():
        return []
    if not screen.usual_score:
        return ["Most of these sequences show no relation to the rest; the alignment assumes one."]
    return [
        "Some of these sequences share too few bases with the rest to tell whether they are "
        "related, on which strand, and how far. They are kept as given. Adding them to a "
        "trusted alignment of the family may tell."
    ]
