"""The algorithms as the paper gives them: float64, log space, one cell at a time.

Nothing here is fast. It is what the kernels are tested against. Tables are indexed by
(residues of x consumed, residues of y consumed, state).
"""

import numpy as np
from mealign.alignment import Move
from mealign.arrays import Floats
from mealign.model.machine import Machine
from numpy.typing import NDArray

Steps = NDArray[np.int64]  # (K, 2): the residues of x and of y that each state consumes


def steps_of(machine: Machine) -> Steps:
    return np.array([(move != Move.Y, move != Move.X) for move in machine.moves], np.int64)


def emissions(machine: Machine, x: str, y: str, evidence: Floats | None = None) -> Floats:
    """What each state emits on arriving at (i, j). `evidence`, (n, m), adds to every match."""
    codes_x = np.append(0, machine.alphabet.encode(x))
    codes_y = np.append(0, machine.alphabet.encode(y))
    e = machine.emission_table.transpose(1, 2, 0)[codes_x[:, None], codes_y]
    for s, move in enumerate(machine.moves):
        if move == Move.X:
            e[:, sorted({0, len(y)}), s] += machine.terminal_weights[s]
        elif move == Move.Y:
            e[sorted({0, len(x)}), :, s] += machine.terminal_weights[s]
        elif evidence is not None:
            e[1:, 1:, s] += evidence
    return e


def forward(steps: Steps, start: Floats, a: Floats, e: Floats, best: bool = False) -> Floats:
    """F(i, j, s): all paths that reach (i, j) in state s, or with `best` the best of them."""
    rows, columns, states = e.shape
    f = np.full(e.shape, -np.inf)
    for i in range(rows):
        for j in range(columns):
            for s in range(states):
                p = i - steps[s, 0]
                q = j - steps[s, 1]
                if p < 0 or q < 0:
                    continue
                total = start[s] if p == 0 and q == 0 else -np.inf
                for r in range(states):
                    term = f[p, q, r] + a[r, s]
                    total = max(total, term) if best else np.logaddexp(total, term)
                f[i, j, s] = total + e[i, j, s]
    return f


def backward(steps: Steps, end: Floats, a: Floats, e: Floats) -> Floats:
    """B(i, j, r): all ways to finish from (i, j) in state r."""
    rows, columns, states = e.shape
    b = np.full(e.shape, -np.inf)
    b[-1, -1] = end
    for i in range(rows - 1, -1, -1):
        for j in range(columns - 1, -1, -1):
            for s in range(states):
                p = i + steps[s, 0]
                q = j + steps[s, 1]
                if p < rows and q < columns:
                    for r in range(states):
                        b[i, j, r] = np.logaddexp(b[i, j, r], a[r, s] + e[p, q, s] + b[p, q, s])
    return b


def log_likelihood(machine: Machine, x: str, y: str, evidence: Floats | None = None) -> float:
    """The log of the sum over all paths."""
    t = machine.temperature
    e = emissions(machine, x, y, evidence) / t
    f = forward(steps_of(machine), machine.start / t, machine.transitions / t, e)
    return float(np.logaddexp.reduce(f[-1, -1] + machine.end / t))


def posterior(
    machine: Machine,
    x: str,
    y: str,
    evidence: Floats | None = None,
    corridor: NDArray[np.bool_] | None = None,
) -> Floats:
    """(n, m): P(i, j) = F_M(i, j) B_M(i, j) / Z, summed over the match states.

    `corridor`, (n + 1, m + 1), has the cells that a path may visit.
    """
    t = machine.temperature
    steps = steps_of(machine)
    e = emissions(machine, x, y, evidence) / t
    if corridor is not None:
        e[~corridor] = -np.inf
    f = forward(steps, machine.start / t, machine.transitions / t, e)
    b = backward(steps, machine.end / t, machine.transitions / t, e)
    total = np.logaddexp.reduce(f[-1, -1] + machine.end / t)
    return np.exp((f + b)[1:, 1:, steps.all(axis=1)] - total).sum(axis=2)


def viterbi(
    machine: Machine, x: str, y: str, evidence: Floats | None = None
) -> tuple[float, bytes]:
    """The score and the moves of the best path."""
    steps = steps_of(machine)
    e = emissions(machine, x, y, evidence)
    v = forward(steps, machine.start, machine.transitions, e, True)
    i = len(x)
    j = len(y)
    onward = machine.end
    moves = []
    score = float(np.max(v[i, j] + onward))
    while (i or j) and score > -np.inf:
        s = int(np.argmax(v[i, j] + onward))
        moves.append(machine.moves[s])
        i = i - steps[s, 0]
        j = j - steps[s, 1]
        onward = machine.transitions[:, s]
    return score, bytes(reversed(moves))


def mea(weights: Floats) -> tuple[float, bytes]:
    """The heaviest set of aligned pairs. Ties go to the diagonal, then to a gap in y.

    Between two aligned pairs, the residues of x are written first.
    """
    n, m = weights.shape
    d = np.zeros((n + 1, m + 1))
    for i in range(1, n + 1):
        for j in range(1, m + 1):
            d[i, j] = max(d[i - 1, j - 1] + weights[i - 1, j - 1], d[i - 1, j], d[i, j - 1])
    i = n
    j = m
    moves = []
    while i or j:
        if i and j and d[i, j] == d[i - 1, j - 1] + weights[i - 1, j - 1]:
            move = Move.MATCH
        else:
            move = Move.X if i and d[i, j] == d[i - 1, j] else Move.Y
        moves.append(move)
        i = i - (move != Move.Y)
        j = j - (move != Move.X)
    runs = bytes(reversed(moves)).split(bytes([Move.MATCH]))
    return float(d[n, m]), bytes([Move.MATCH]).join(bytes(sorted(run)) for run in runs)
