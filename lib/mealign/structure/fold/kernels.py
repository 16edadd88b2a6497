"""The folding kernels: inside–outside on vector lanes.

A table's column j holds the stretches that end at residue j, and a vector neighbouring starts i.

    closed(i, j) = bonus(i, j) * (hairpin + stack * closed(i+1, j-1) + multi * two(i+1, j-1)
                   + interior * (sum of small[a, b] * inner(i+1+a, j-1-b) + far * any(i+1, j-1)))
    any(i, j)    = g * any(i, j-1) + sum over k >= i of g**(k-i) * inner(k, j)
    split(i, j)  = sum over k of one(i, k-1) * branch(k, j)
    two(i, j)    = u * two(i, j-1) + split(i, j)
    one(i, j)    = u * one(i, j-1) + split(i, j) + sum over k >= i of u**(k-i) * branch(k, j)

`inner` and `branch` are `closed` times the weight of what it lies in. Only `split` is cubic, and
it visits only the k that can pair with j. The exterior loop is kept as ratios, so that it holds
any length: before(k, j) = Z(k) / Z(j), where Z(k) sums the structures of the first k residues.
Outside is the same recurrence, run backward for its derivatives.
"""

from itertools import product

from llvmlite import ir

from mealign.engine.vector.code import Array, Code, Variable
from mealign.engine.vector.values import F32, F64, I32, I64, LANES, Value, exp2
from mealign.structure.fold.grammar import (
    BRANCH,
    HAIRPIN,
    IN_INTERIOR,
    INTERIOR,
    MULTI,
    SHORTEST_HAIRPIN,
    SMALL,
    STACK,
)

PAD = 32  # zeros round each column, for the loads that reach past it
EDGE = SMALL + 2  # columns of zeros before the first and after the last
_INSIDE_TABLES = ("bonus", "closed", "inner", "any", "one", "two", "before")
# A `d_` is the derivative of log Z; those of `stack`, `interior` and `multi` are by what that
# weight multiplies.
_DERIVATIVES = ("d_any", "d_one", "d_two", "d_stack", "d_interior", "d_multi")
TABLES = (*_INSIDE_TABLES, *_DERIVATIVES, "paired", "paired_inside")
# The scalars are the factors of the small loops; then these; then the powers 0 to LANES of g,
# rising and then falling; then the same of u.
CONSTANTS = ("far", "multi_branch", "exterior_residue")
_NAMED = (SMALL + 1) ** 2  # where `CONSTANTS` start among the scalars
_SIZES = [(a, b) for a, b in product(range(SMALL + 1), repeat=2) if a or b]


class _Fold:
    """What both kernels share. It takes their first arguments, in the order of `call`."""

    def __init__(self, code: Code, element: ir.Type) -> None:
        self.code = code
        self.element = element
        self.n = code.integer()
        self.span = code.integer()
        self.stride = code.integer()  # of a column
        size = code.integer()  # of a table
        tables = code.array(element)
        self.line = code.integer()  # the length of a line
        lines = code.array(element)  # four, of work space

        first = self.stride * EDGE + PAD
        self.tables = {name: tables.offset(size * k + first) for k, name in enumerate(TABLES)}
        self.ratio = lines.offset(self.line * 0)
        self.branch = lines.offset(self.line * 1)
        self.spare = lines.offset(self.line * 2)
        self.cut = lines.offset(self.line * 3)

        self.beside = code.array(element)  # the weights by position
        self.places = code.array(I64)  # for each column, two places in `beside` and one in `ranks`
        self.by_span = code.array(element)  # the weights by span
        self.constants = code.array(element)
        self.partners = code.array(I32)  # the lists of possible partners
        self.ranks = code.array(I32)  # where a column's list has reached at each position
        self.check = code.array(element)  # a sum for the check of range
        self.zero = code.constant(element, 0.0)

    def begin(self, j: Value) -> None:
        """Work on column j: the starts from `low` up to `high`, in whole vectors."""
        self.j = j
        self.low = (j - self.span).max(0) & -LANES
        self.high = (j.max(0) & -LANES) + LANES

    def column(self, name: str, later: Value | int = 0) -> Array:
        return self.tables[name].offset((self.j + later) * self.stride)

    def clear(self, names: tuple[str, ...], whole: bool = False) -> None:
        """Write the column's padding, and perhaps all of it."""
        for name in names:
            for step in range(0, PAD, LANES):
                self.column(name).set_at(self.low - PAD + step, self.zero)
                self.column(name).set_at(self.high + step, self.zero)
            if whole:
                with self.code.between(self.low, self.high, LANES) as i:
                    self.column(name).set_at(i, self.zero)

    def weight(self, kind: int, i: Value) -> Value:
        place = self.places.scalar(self.j * 3 + (kind >= IN_INTERIOR))
        return self.beside.at(place + self.line * kind + i)

    def rank(self, i: Value) -> Value:
        """The place in `partners` of the first residue from i on that can pair with j."""
        first_rank = self.places.scalar(self.j * 3 + 2)
        return self.ranks.scalar(first_rank + i.max(0)).to(I64)

    def constant(self, name: str) -> Value:
        return self.constants.scalar(_NAMED + CONSTANTS.index(name)).spread()

    def powers(self, factor: str) -> Array:
        """The powers of "g" or of "u"."""
        first = _NAMED + len(CONSTANTS)
        if factor == "u":
            first += 2 * (LANES + 1)
        return self.constants.offset(first)

    def small_loops(self, name: str, i: Value, sign: int) -> Value:
        """The sum over the small interior loops, inward for `sign` 1 and outward for -1."""
        sums = [self.zero] * 4  # several, so that each waits less for the last
        for k, (a, b) in enumerate(_SIZES):
            value = self.column(name, -sign * (1 + b)).at(i + sign * (1 + a))
            factor = self.constants.scalar(a * (SMALL + 1) + b)
            sums[k % 4] = value.times_plus(factor, sums[k % 4])
        return (sums[0] + sums[1]) + (sums[2] + sums[3])

    def running(self, value: Value, factor: str, carry: Variable, upward: bool) -> Value:
        """Each lane plus the powers of g or u times the lanes above it, or below with `upward`."""
        powers = self.powers(factor)
        step = 1
        while step < LANES:
            neighbours = value.moved(step if upward else -step)
            value = neighbours.times_plus(powers.scalar(step), value)
            step *= 2

        carried = carry.value
        by_distance = powers.at(1 if upward else LANES + 1)
        value = carried.times_plus(by_distance, value)
        last_lane = LANES - 1 if upward else 0
        carry.set(value.lane(last_lane).spread())
        return value


def inside(code: Code, double: bool) -> None:
    """After `_Fold`'s arguments, each pair's bonus in bits: the number of terms or -1 for none,
    their left and right factors by position, and a table to add."""
    f = _Fold(code, F64 if double else F32)
    terms = code.integer()
    left = code.array(F32)
    right = code.array(F32)
    added = code.array(F32)
    u = f.powers("u").scalar(1)
    g = f.powers("g").scalar(1)
    total = Variable(f.zero)
    read_later = ("closed", "inner", "any", "one", "two", "before")

    def bonus_at(i: Value) -> Value:
        bonus = Variable(f.by_span.at(i - f.j + f.span + PAD))
        with code.when(terms >= 0, is_rare=False):
            bits = Variable(added.at(f.j * f.stride + i))
            with code.loop(terms) as r:
                factor = right.scalar(r * f.line + f.j)
                bits.set(left.at(r * f.line + i).times_plus(factor, bits.value))
            bonus.set(bonus.value * exp2(bits.value.min(30.0)).to(f.element))
        return bonus.value

    def split(i: Value) -> Value:
        sums = [Variable(f.zero), Variable(f.zero)]
        with code.between(f.rank(i + 1), f.rank(f.j - SHORTEST_HAIRPIN), len(sums)) as place:
            for ahead, so_far in enumerate(sums):  # one past the end has no weight
                k = f.partners.scalar(place + ahead).to(I64).min(f.j)
                one = f.tables["one"].at((k - 1) * f.stride + i)
                so_far.set(one.times_plus(f.branch.scalar(k), so_far.value))
        return sums[0].value + sums[1].value

    with code.between(f.n.like(-EDGE), f.n.like(0)) as j:
        f.begin(j)
        f.clear(read_later, whole=True)

    with code.loop(f.n) as j:
        f.begin(j)
        f.clear(read_later)
        loop_carry = Variable(f.zero)
        branch_carry = Variable(f.zero)
        exterior = Variable(f.zero)
        shrink = (f.ratio.scalar(j).like(1.0) / f.ratio.scalar(j)).spread()
        with code.between(f.high - LANES, f.low - 1, -LANES) as i:
            bonus = bonus_at(i)
            by_length = f.by_span.at(f.line + i - j + f.span + PAD)
            interior = f.column("any", -1).at(i + 1) * f.constant("far")
            interior += f.small_loops("inner", i, sign=1)
            closed = bonus * (
                f.weight(HAIRPIN, i) * by_length
                + f.weight(STACK, i) * f.column("closed", -1).at(i + 1)
                + f.weight(INTERIOR, i) * interior
                + f.weight(MULTI, i) * f.column("two", -1).at(i + 1)
            )
            inner = closed * f.weight(IN_INTERIOR, i)
            branch = closed * f.weight(BRANCH, i)

            is_last = (code.lane_numbers() + i.to(I32)).equals(j.to(I32))
            before = is_last.choose(f.zero.like(1.0), f.column("before", -1).at(i) * shrink)
            exterior.set(before.times_plus(branch, exterior.value))

            branch *= f.constant("multi_branch")
            f.branch.set_at(i, branch)
            splits = split(i)
            one = f.column("one", -1).at(i) * u + splits
            one += f.running(branch, "u", branch_carry, upward=False)
            any_loop = f.column("any", -1).at(i) * g
            any_loop += f.running(inner, "g", loop_carry, upward=False)
            two = f.column("two", -1).at(i) * u + splits

            results = {
                "bonus": bonus,
                "closed": closed,
                "inner": inner,
                "before": before,
                "one": one,
                "any": any_loop,
                "two": two,
                "d_one": f.zero,
            }
            for name, value in results.items():
                f.column(name).set_at(i, value)
            total.set(total.value + closed + one + before)
        f.ratio.set_scalar(j + 1, exterior.value.total() + f.constant("exterior_residue").lane(0))
    f.check.set_scalar(0, total.value.total())


def outside(code: Code, double: bool) -> None:
    """Fill `paired` with each pair's probability, and `paired_inside` with the part of that in
    which it lies in an interior loop. `cut` is the chance that the exterior loop has a cut just
    before a residue; it must come in as zeros with a last 1."""
    f = _Fold(code, F64 if double else F32)
    u = f.powers("u").scalar(1)
    g = f.powers("g").scalar(1)
    total = Variable(f.zero)
    read_later = ("d_any", "d_two", "d_stack", "d_interior", "d_multi")

    def through_splits() -> None:
        """Pass the derivative of `split`, which is in `spare`, on to its two factors."""
        with code.between(f.rank(f.low + 1), f.rank(f.j - SHORTEST_HAIRPIN)) as place:
            k = f.partners.scalar(place).to(I64)
            dot = Variable(f.zero)
            branch = f.branch.scalar(k)
            one = f.tables["one"].offset((k - 1) * f.stride)
            d_one = f.tables["d_one"].offset((k - 1) * f.stride)
            with code.between(f.low, k - (SHORTEST_HAIRPIN + 1), LANES) as i:
                dot.set(one.at(i).times_plus(f.spare.at(i), dot.value))
                d_one.set_at(i, f.spare.at(i).times_plus(branch, d_one.at(i)))
            f.branch.set_scalar(k, dot.value.total())  # from here on, its derivative

    with code.between(f.n, f.n + EDGE) as j:
        f.begin(j)
        f.clear((*read_later, "d_one"), whole=True)

    with code.loop(f.n, backward=True) as j:
        f.begin(j)
        f.clear((*read_later, "d_one"))
        with code.between(f.low, f.high, LANES) as i:
            d_one = f.column("d_one", 1).at(i).times_plus(u, f.column("d_one").at(i))
            d_two = f.column("d_two", 1).at(i).times_plus(u, f.column("d_multi", 1).at(i - 1))
            f.column("d_one").set_at(i, d_one)
            f.column("d_two").set_at(i, d_two)
            f.spare.set_at(i, d_one + d_two)
            branch = f.column("closed").at(i) * f.weight(BRANCH, i)
            f.branch.set_at(i, branch * f.constant("multi_branch"))
            total.set(total.value + d_one + d_two)
        f.branch.set_scalar(f.low, f.zero.lane(0))  # nothing can stand before the lowest start
        through_splits()

        onward = f.cut.scalar(j + 1) / f.ratio.scalar(j + 1)
        f.cut.set_scalar(j, f.cut.scalar(j) + onward * f.constant("exterior_residue").lane(0))
        loop_carry = Variable(f.zero)
        branch_carry = Variable(f.zero)
        with code.between(f.low, f.high, LANES) as i:
            d_any = f.column("d_interior", 1).at(i - 1) * f.constant("far")
            d_any += f.column("d_any", 1).at(i) * g
            d_inner = f.small_loops("d_interior", i, sign=-1)
            d_inner += f.running(d_any, "g", loop_carry, upward=True)

            in_multi = f.branch.at(i)
            in_multi += f.running(f.column("d_one").at(i), "u", branch_carry, upward=True)
            in_exterior = f.column("before").at(i) * onward
            d_branch = in_multi.times_plus(f.constant("multi_branch"), in_exterior)
            closed = f.column("closed").at(i)
            as_branch = f.weight(BRANCH, i)
            f.cut.set_at(i, (closed * as_branch).times_plus(in_exterior, f.cut.at(i)))

            d_inner *= f.weight(IN_INTERIOR, i)
            d_closed = f.column("d_stack", 1).at(i - 1) + d_inner + d_branch * as_branch
            d_loop = d_closed * f.column("bonus").at(i)

            results = {
                "d_any": d_any,
                "paired": closed * d_closed,
                "paired_inside": closed * d_inner,
                "d_stack": d_loop * f.weight(STACK, i),
                "d_interior": d_loop * f.weight(INTERIOR, i),
                "d_multi": d_loop * f.weight(MULTI, i),
            }
            for name, value in results.items():
                f.column(name).set_at(i, value)
            total.set(total.value + d_loop)
    f.check.set_scalar(0, f.check.scalar(0) + total.value.total())
