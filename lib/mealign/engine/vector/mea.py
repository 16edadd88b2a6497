"""One cell of MEA's table, and the weight that it gives a posterior."""

from mealign.engine.vector.code import Code, Variable
from mealign.engine.vector.values import F32, Value, exp2, log2


def weigh(code: Code, basis: Value, slope: Value, offset: Value, exponential: bool) -> Value:
    """The MEA weight of a cell; see `Weighting`."""
    if not exponential:
        return basis.times_plus(slope, offset)
    exponent = basis * slope
    weight = Variable(basis.like(0.0))
    with code.when((exponent > -127.0).any(), is_rare=False):  # far from the path, all are 0
        weight.set(exp2(exponent))
    return weight.value


def mea_step(
    diagonal: Value, above: Value, beside: Value, weight: Value
) -> tuple[Value, list[Value]]:
    """D(i, j), and whether it took the diagonal, or else the cell above. Ties go in that order."""
    matched = diagonal + weight
    best = matched.max(above).max(beside)
    return best, [matched >= best, above >= beside]


def logarithm(code: Code, odds: bool) -> None:
    """Arguments: cells, posterior, and the table to fill with log2 of P or of P's odds."""
    cells = code.integer()
    posterior = code.array(F32)
    basis = code.array(F32)
    with code.loop(cells) as cell:
        p = posterior[cell]
        if odds:
            basis[cell] = log2(p.max(1e-10)) - log2((1.0 - p).max(1e-10))
        else:
            basis[cell] = (p > 2.0**-126).choose(log2(p), -1e30)
