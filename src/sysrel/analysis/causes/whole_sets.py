"""Minimal sets from a whole BDD, and what any way of finding them must give."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from sysrel.analysis.causes.point import EvaluationPoint
from sysrel.analysis.evaluators.states import JointStates
from sysrel.budget import checkpoint
from sysrel.distributions.base import cumulative_hazard_of
from sysrel.engine.families import Family
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.once import once

_MOST_WEIGHED = 50_000
# A cost is minus the logarithm of a probability. This is more than that of any double.
_COST_OF_ZERO = 1e5
# So that 0.1 times 0.7 passes a cut-off of 0.07, however it rounds.
_SLACK = 1e-12
_MOST_TIED_ELEMENTS = 4096


class MinimalSet(NamedTuple):
    """`negated` are the blocks that a prime implicant needs in the opposite state."""

    blocks: tuple[str, ...]
    probability: float | None
    negated: tuple[str, ...] = ()


class LeftOut(NamedTuple):
    """What the cut-offs dropped: so many sets, which together are at most this likely.

    Where they were never built, `sets` is None, and the bound is on what they add to the
    probability that the kept sets give.
    """

    sets: int | None
    probability_bound: float | None


class Wanted(NamedTuple):
    is_path: bool
    max_order: int | None
    cutoff: float | None
    prime_implicants: bool

    @property
    def most_cost(self) -> float:
        return -math.log(self.cutoff) * (1 + _SLACK / 100) + _SLACK if self.cutoff else math.inf


class Sets(ABC):
    """The sets that are wanted, however they are found."""

    counts: dict[int, int] | None
    """By order, after the cut-offs. None while that is not known."""

    def __init__(self, point: EvaluationPoint, wanted: Wanted, elements: int) -> None:
        self.point, self._wanted = point, wanted
        self._names = [variable.name for variable in point.study.variables]
        self._chances = self._costs = np.ones(elements)
        if point.cases is not None and not isinstance(point.states, JointStates):
            one, other = point.chances()[:: 1 if wanted.is_path else -1]
            self._chances = np.concatenate([one, other])[:elements]
            costs = cumulative_hazard_of(self._chances, np.concatenate([other, one])[:elements])
            self._costs = np.minimum(costs, _COST_OF_ZERO)

    @abstractmethod
    def ranked(self) -> Iterator[MinimalSet]:
        """Likeliest first."""

    @abstractmethod
    def counted(self) -> dict[int, int]:
        """`counts`, however long they take."""

    @abstractmethod
    def left_out(self) -> LeftOut: ...

    @abstractmethod
    def singletons(self) -> list[int]:
        """The elements that are a set by themselves, whatever the cut-offs."""

    @once
    def single_points(self) -> tuple[str, ...]:
        names = self._names
        return tuple(sorted(names[each] for each in self.singletons() if each < len(names)))

    def _cut_off(self, family: Family, most_cost: float) -> tuple[Family, float]:
        """The sets that are short and likely enough, and the others' probabilities, summed."""
        ones, max_order = np.ones(family.elements), self._wanted.max_order
        cuts_by = [] if max_order is None else [(ones, float(min(max_order, len(ones))))]
        if most_cost < math.inf:
            cuts_by.append((self._costs, most_cost))
        total = 0.0
        for costs, most in cuts_by:
            family, dropped = family.within(costs, most, self._chances)
            total += dropped
        return family, total

    def _ranked(self, cheapest_first: Iterable[list[int]]) -> Iterator[MinimalSet]:
        """Sets that are equally likely come smallest first, then by name, a batch at a time."""
        costs, chances = self._costs.tolist(), self._chances.tolist()
        tied: list[MinimalSet] = []
        ceiling, held = -1.0, 0
        for elements in cheapest_first:
            cost = sum([costs[each] for each in elements])
            if cost > ceiling or held > _MOST_TIED_ELEMENTS:
                checkpoint(say("listing the sets"))
                yield from sorted(tied, key=_rank)
                tied, held, ceiling = [], 0, cost * (1 + _SLACK) + _SLACK / 100
            tied.append(self._named(elements, chances))
            held += len(elements)
        yield from sorted(tied, key=_rank)

    def _named(self, elements: list[int], chances: list[float]) -> MinimalSet:
        names, count = self._names, len(self._names)
        probability = math.prod(sorted([chances[each] for each in elements]), start=1.0)
        return MinimalSet(
            tuple(sorted([names[each] for each in elements if each < count])),
            None if self.point.cases is None else probability,
            tuple(sorted([names[each - count] for each in elements if each >= count])),
        )


class WholeSets(Sets):
    counts: dict[int, int]

    def __init__(self, point: EvaluationPoint, wanted: Wanted) -> None:
        compiled, is_coherent = point.study.inputs.bdd, point.study.logic.is_coherent()
        if wanted.prime_implicants and not is_coherent:
            self._all = Family.prime_implicants(compiled, wanted.is_path)
        else:
            self._all = Family.minimal(compiled, wanted.is_path, is_coherent=is_coherent)
        super().__init__(point, wanted, self._all.elements)
        self._joint: list[MinimalSet] | None = None
        self._dropped: float | None
        if isinstance(point.states, JointStates):
            self._family, self._dropped = self._cut_off(self._all, math.inf)
            self._weigh_jointly(point.states)
        else:
            self._family, self._dropped = self._cut_off(self._all, wanted.most_cost)
        if self._joint is None:
            self.counts = self._family.count_by_size()
        else:
            self.counts = dict(sorted(Counter(map(_order, self._joint)).items()))

    def ranked(self) -> Iterator[MinimalSet]:
        if self._joint is not None:
            return iter(self._joint)
        return self._ranked(self._family.cheapest_first(self._costs))

    def counted(self) -> dict[int, int]:
        return self.counts

    def singletons(self) -> list[int]:
        return self._all.singletons()

    def left_out(self) -> LeftOut:
        return self._left_out

    @once
    def _left_out(self) -> LeftOut:
        missing = 0
        if self._family is not self._all or self._joint is not None:
            missing = sum(self._all.count_by_size().values()) - sum(self.counts.values())
        if self.point.cases is None or self._dropped is None:
            return LeftOut(missing, None)
        return LeftOut(missing, self._dropped if self._dropped < 1 else 1.0)

    def _weigh_jointly(self, states: JointStates) -> None:
        """A set's probability is not a product here, so all are computed before the ranking."""
        is_path, max_order, cutoff, _ = self._wanted
        small = (
            family
            for family in (self._all, self._family)
            if sum(family.count_by_size().values()) <= _MOST_WEIGHED
        )
        if (family := next(small, None)) is None:
            lacking = UnsupportedError(
                say(
                    "under shared crews each set is weighed by itself, and there are over "
                    "{most:,}; keep fewer with {$max_order}",
                    most=_MOST_WEIGHED,
                )
            )
            self.point = self.point._replace(states=None, lacking=lacking)
            if cutoff is not None:
                raise lacking
            return
        count, chances = len(self._names), self._chances.tolist()
        kept, dropped = [], 0.0
        for elements in family.cheapest_first(self._costs):
            checkpoint(say("listing the sets"))
            plain = [each for each in elements if each < count]
            negated = [each - count for each in elements if each >= count]
            down, up = (negated, plain) if is_path else (plain, negated)
            probability = states.together(down, up)
            is_short = max_order is None or len(elements) <= max_order
            if is_short and probability >= (cutoff or 0) * (1 - _SLACK):
                kept.append(self._named(elements, chances)._replace(probability=probability))
            else:
                dropped += probability
        self._joint = sorted(kept, key=_rank)
        self._dropped = dropped if family is self._all else None


def _order(each: MinimalSet) -> int:
    return len(each.blocks) + len(each.negated)


def _rank(each: MinimalSet) -> tuple[Any, ...]:
    return -(each.probability or 0.0), _order(each), each.blocks, each.negated
