"""The solution of a chain in symbols: in time, in the long run, and its mean time to failure."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

import sympy

from sysrel.analysis.explain.symbolic.chains import Chain
from sysrel.analysis.explain.symbolic.exponentials import Decay, multiplied_out, tidy, written
from sysrel.analysis.explain.symbolic.ratios import Ratio, Ratios, simplest
from sysrel.analysis.explain.symbolic.sheet import Sheet
from sysrel.analysis.explain.symbolic.sizes import Expr, readable, shortest
from sysrel.analysis.explain.symbolic.symbols import TIME
from sysrel.errors import UnsupportedError
from sysrel.messages import say

Sets = Sequence[Collection[int]]
"""Sets of states, for each of which the probability is wanted."""


def up_states(chain: Chain) -> list[int]:
    return [state for state, is_up in enumerate(chain.up) if is_up]


def order_of(chain: Chain) -> list[int] | None:
    """Each state after all that lead to it. None if the chain has a loop."""
    order = TopologicalSorter[int](dict.fromkeys(range(len(chain.up)), ()))
    for source, target in chain.rates:
        order.add(target, source)
    try:
        return list(order.static_order())
    except CycleError:
        return None


def in_time(chain: Chain, wanted: Sets, sheet: Sheet) -> list[Expr]:
    """The `sheet` gets the roots of the characteristic equation, if they are needed."""
    if (order := order_of(chain)) is not None:
        return _without_loops(chain, order, wanted)
    if len(chain.up) > 3:
        raise UnsupportedError(
            say(
                "the chain has {count} states and loops, so its course in time needs the roots of "
                "a polynomial of degree {degree}; {@analyze} gives the value",
                count=len(chain.up),
                degree=len(chain.up) - 1,
            )
        )
    leaving = [chain.leaving(state) for state in range(len(chain.up))]
    total = tidy(sympy.expand(sum(leaving)))
    ends = in_the_long_run(chain, wanted)
    gaps = [
        simplest(sympy.Add(*(chain.start.get(state, 0) for state in states)) - end)
        for states, end in zip(wanted, ends, strict=True)
    ]
    if len(leaving) == 2:
        return [end + gap * sympy.exp(-total * TIME) for end, gap in zip(ends, gaps, strict=True)]
    minors = sum(
        leaving[i] * leaving[j] - chain.rates.get((i, j), 0) * chain.rates.get((j, i), 0)
        for i, j in combinations(range(3), 2)
    )
    root = sympy.sqrt(square := simplest(total**2 - 4 * minors))
    if sheet.symbols.value(square) <= 0:
        raise UnsupportedError(
            say("the chain's equations have no distinct real roots; {@analyze} gives the value")
        )
    root = shortest(root, sympy.powdenest(root, force=True))
    s1, s2 = ((sign * root - total) / 2 for sign in (1, -1))
    is_rational = all(each.exp.is_Integer for each in root.atoms(sympy.Pow))
    if not is_rational:
        sheet.add(say("The characteristic equation of the chain has these roots besides 0:"))
        s1, s2 = (sheet.define("s", str(next(sheet.root_numbers)), each) for each in (s1, s2))
    found = []
    for states, end, gap in zip(wanted, ends, gaps, strict=True):
        slope = sum(
            chain.start.get(source, 0) * rate * ((target in states) - (source in states))
            for (source, target), rate in chain.rates.items()
        )
        first, second = ((slope - b * gap) * sympy.exp(a * TIME) for a, b in ((s1, s2), (s2, s1)))
        curve = end + sympy.factor_terms(first - second) / (s1 - s2)
        found.append(written(multiplied_out(curve)) if is_rational else curve)
    return found


def _without_loops(chain: Chain, order: list[int], wanted: Sets) -> list[Expr]:
    """A state's probability is what flows into it, convolved with exp(-rate of leaving t)."""
    ratios = Ratios(chain.formulas())
    needed = set().union(*wanted)
    for state in reversed(order):
        needed |= {source for source, target in chain.rates if target == state in needed}
    leaving = {state: sympy.expand(chain.leaving(state)) for state in needed}
    curves: dict[int, dict[tuple[Expr, int], Ratio]] = {}
    for state in (each for each in order if each in needed):
        own = leaving[state]
        terms = defaultdict(list, {(own, 0): [ratios.of(chain.start.get(state, 0))]})
        for source in (source for source, target in chain.rates if target == state):
            rate = ratios.of(chain.rates[source, state])
            for (other, power), weight in curves[source].items():
                flow = ratios.product(rate, weight)
                gap = ratios.sum([ratios.of(chain.leaving(state)), ratios.of(-other)])
                if not gap.top:
                    share = ratios.of(sympy.Rational(1, power + 1))
                    terms[own, power + 1].append(ratios.product(flow, share))
                    continue
                for j in range(power + 1):
                    flow = ratios.product(flow, ratios.inverse(gap))
                    ways = (-1) ** j * math.perm(power, j)
                    terms[other, power - j].append(ratios.product(flow, ratios.of(ways)))
                terms[own, 0].append(ratios.product(flow, ratios.of(-ways)))
        curves[state] = {key: s for key, each in terms.items() if (s := ratios.sum(each)).top}
    found = []
    for states in wanted:
        keys = dict.fromkeys(key for state in states for key in curves[state])
        sums = {key: ratios.sum(curves[s].get(key, ratios.zero) for s in states) for key in keys}
        decays = {
            Decay(rate * TIME, k): ratios.formula(c) for (rate, k), c in sums.items() if c.top
        }
        found.append(readable(written(decays)))
    return found


class _Reduction:
    """Takes states out of a chain, one at a time, and keeps the flows between the others."""

    def __init__(self, chain: Chain) -> None:
        self.ratios = Ratios(chain.formulas())
        self.rates = {pair: self.ratios.of(rate) for pair, rate in chain.rates.items()}

    def take_out(self, state: int) -> dict[int, Ratio] | None:
        """For each state that leads to it, the rate of that over its own rate of leaving."""
        ratios, rates = self.ratios, self.rates
        onward = {b: rates.pop((a, b)) for a, b in list(rates) if a == state}
        if not onward:
            return None
        stay = ratios.inverse(ratios.sum(onward.values()))
        shares = {a: ratios.product(rates.pop((a, b)), stay) for a, b in list(rates) if b == state}
        for source, share in shares.items():
            for target in onward.keys() - {source}:
                through = ratios.product(share, onward[target])
                rates[source, target] = ratios.sum(
                    [rates.get((source, target), ratios.zero), through]
                )
        return shares


def in_the_long_run(chain: Chain, wanted: Sets) -> list[Expr]:
    reduction = _Reduction(chain)
    ratios = reduction.ratios
    taken = {state: reduction.take_out(state) for state in reversed(range(len(chain.up)))}
    weights = {state: ratios.one for state, shares in taken.items() if shares is None}
    if len(weights) > 1:
        raise UnsupportedError(
            say("the chain can end in several ways; {@analyze} gives the long-run value")
        )
    for state, shares in reversed(taken.items()):
        if shares is not None:
            weights[state] = ratios.sum(ratios.product(weights[a], s) for a, s in shares.items())
    scale = ratios.inverse(ratios.sum(weights.values()))
    sums = (ratios.sum(weights[state] for state in states) for states in wanted)
    return [readable(ratios.formula(ratios.product(each, scale))) for each in sums]


def mean_time_to_failure(chain: Chain) -> Expr:
    """For a chain that stops at its first failure."""
    if (order := order_of(chain)) is None:
        return readable(_mean_by_reduction(chain))
    means: dict[int, Expr] = defaultdict(int)
    for state in (each for each in reversed(order) if chain.up[each]):
        if chain.leaving(state) == 0:
            return sympy.oo
        later = (rate * means[b] for (a, b), rate in chain.rates.items() if a == state)
        means[state] = (1 + sum(later)) / tidy(sympy.expand(chain.leaving(state)))
        with suppress(UnsupportedError):
            means[state] = shortest(simplest(readable(means[state])), means[state])
    return readable(sympy.Add(*(chance * means[state] for state, chance in chain.start.items())))


def _mean_by_reduction(chain: Chain) -> Expr:
    before_start = -1
    entries = {(before_start, state): chance for state, chance in chain.start.items()}
    reduction = _Reduction(chain._replace(rates=chain.rates | entries))
    ratios = reduction.ratios
    times = {before_start: ratios.zero, **dict.fromkeys(up_states(chain), ratios.one)}
    for state in reversed(up_states(chain)):
        if (shares := reduction.take_out(state)) is None:
            return sympy.oo
        for source, share in shares.items():
            times[source] = ratios.sum([times[source], ratios.product(share, times[state])])
    return ratios.formula(times[before_start])
