"""Random sequences and machines, and the enumeration of every path."""

import tracemalloc
from itertools import pairwise, product

import numpy as np
from mealign import Machine
from mealign.alignment import Move

SHAPES = [(3, 1, 2), (3, 3, 1, 2, 1, 2), (2, 3, 1, 3)]


def sequence(rng, length, letters="ACGU"):
    return "".join(rng.choice(list(letters), length))


def mutated(rng, text, rate=0.15):
    """Substitutions at `rate`, and a fifth as many deletions and insertions."""
    kinds = rng.choice(4, len(text), p=[1 - 1.4 * rate, rate, rate / 5, rate / 5])
    return "".join(
        [letter, sequence(rng, 1), "", letter + sequence(rng, 2)][kind] if kind else letter
        for letter, kind in zip(text, kinds, strict=True)
    )


def random_machine(rng, moves, holes=None):
    """Unnormalised, with terminal weights. `holes` picks the impossible transitions, by default
    the same for each shape, since kernels are compiled for each topology."""
    size = len(moves)
    transitions = np.log(rng.random((size, size)))
    impossible = (holes or np.random.default_rng(size)).random((size, size)) < 0.25
    transitions[impossible & ~np.eye(size, dtype=bool)] = -np.inf
    return Machine(
        name="random",
        states=tuple(f"s{k}" for k in range(size)),
        moves=tuple(map(Move, moves)),
        start=np.log(rng.random(size)),
        transitions=transitions,
        end=np.log(rng.random(size)),
        emissions=tuple(np.log(rng.random((4, 4) if move == 3 else 4)) for move in moves),
        terminal=np.array([0 if move == 3 else rng.normal() for move in moves]),
    )


def state_paths(moves, n, m):
    if n == m == 0:
        yield ()
    for state, move in enumerate(moves):
        if n >= move & 1 and m >= move >> 1:
            for path in state_paths(moves, n - (move & 1), m - (move >> 1)):
                yield (*path, state)


def every_path(machine, x, y):
    """Each path's score and aligned pairs, straight from the definition."""
    codes_x, codes_y = (["ACGU".index(letter) for letter in side] for side in (x, y))
    for path in state_paths(machine.moves, len(x), len(y)):
        score = machine.start[path[0]] + machine.end[path[-1]]
        score += sum(machine.transitions[step] for step in pairwise(path))
        i, j, pairs = 0, 0, []
        for state in path:
            move, emission = machine.moves[state], machine.emissions[state]
            if move == Move.MATCH:
                score += emission[codes_x[i], codes_y[j]]
                pairs.append((i, j))
            elif move == Move.X:
                score += emission[codes_x[i]] + machine.terminal_weights[state] * (j in (0, len(y)))
            else:
                score += emission[codes_y[j]] + machine.terminal_weights[state] * (i in (0, len(x)))
            i, j = i + (move & 1), j + (move >> 1)
        yield score, pairs


def totals(paths, n, m, temperature=1.0):
    """The best score, log Z and the posterior of enumerated paths."""
    scores = np.array([score for score, _ in paths])
    log_total, posterior = np.logaddexp.reduce(scores / temperature), np.zeros((n, m))
    for score, pairs in paths:
        for cell in pairs if score > -np.inf else ():
            posterior[cell] += np.exp(score / temperature - log_total)
    return scores.max(), log_total, posterior


def peak_of(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def close_copies(rng, root, count):
    rows = np.tile(list(root), (count, 1))
    is_changed = rng.random(rows.shape) < 0.04
    rows[is_changed] = rng.choice(list("ACGU"), is_changed.sum())
    return ["".join(row) for row in rows]


SENSE = [c for c in map("".join, product("ACGU", repeat=3)) if c not in ("UAA", "UAG", "UGA")]


def relative_gene(rng, codons, deleted=True):
    """Most changes are at third places. It lacks a few codons somewhere."""
    changed = []
    for codon in codons:
        new = codon[:2] + sequence(rng, 1) if rng.random() < 0.3 else codon
        new = rng.choice(SENSE) if rng.random() < 0.03 else new
        changed.append(new if new in SENSE else codon)
    start = int(rng.integers(20, len(codons) - 20))
    return "".join(changed[:start] + changed[start + deleted * int(rng.integers(1, 4)) :])


def genes(seed, count=8, length=150):
    rng = np.random.default_rng(seed)
    root = ["AUG", *rng.choice(SENSE, length)]
    return [relative_gene(rng, root, k > 0) for k in range(count)]
