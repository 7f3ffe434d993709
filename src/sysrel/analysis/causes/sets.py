"""Minimal cut sets and path sets: counted, cut off, and listed likeliest first."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np

from sysrel.analysis.causes.point import EvaluationPoint
from sysrel.analysis.causes.set_notes import NOTES, left_out_note, shortened_note
from sysrel.analysis.evaluators.states import JointStates
from sysrel.budget import checkpoint
from sysrel.distributions.base import cumulative_hazard_of
from sysrel.engine.families import Family
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.numerics.checks import check_count, check_fraction
from sysrel.once import once
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table

_MOST_WEIGHED = 50_000
_MOST_PRINTED, _MOST_SAVED = 100, 10_000
_MOST_ORDERS_PRINTED = 60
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
    """What the cut-offs dropped: so many sets, which together are at most this likely."""

    sets: int
    probability_bound: float | None


class MinimalSets(Result):
    """A system's minimal cuts or paths. Iterate for the sets, likeliest first, found as needed.

    `count` and `count_by_order` are exact, after `max_order` and `cutoff` and whatever `top` is.
    Where there are no probabilities, the smallest sets come first.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> [cut.blocks for cut in system.cuts(100)]
    [('pump',)]
    """

    def __init__(
        self,
        point: EvaluationPoint,
        kind: Literal["cut", "path"],
        *,
        top: int | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        prime_implicants: bool = False,
    ) -> None:
        for name, number, least in ("top", top, 0), ("max_order", max_order, 1):
            if number is not None:
                check_count(name, number, least)
        if cutoff is not None:
            check_fraction("cutoff", cutoff)
            point.required_cases()
        study = point.study
        limits = {"top": top, "max_order": max_order, "cutoff": cutoff}
        self._options: dict[str, Any] = limits | {"prime_implicants": prime_implicants}
        self._point, self._kind, self._top, self._most = point, kind, top, _MOST_SAVED
        self._names = [variable.name for variable in study.variables]
        self._is_coherent, self._is_prime = study.logic.is_coherent(), prime_implicants
        if prime_implicants and not self._is_coherent:
            self._all = Family.prime_implicants(study.inputs.bdd, kind == "path")
        else:
            self._all = Family.minimal(
                study.inputs.bdd, kind == "path", is_coherent=self._is_coherent
            )
        self._weigh()
        self._joint: list[MinimalSet] | None = None
        self._dropped: float | None = None
        if isinstance(point.states, JointStates):
            self._weigh_jointly(point.states, max_order, cutoff)
        else:
            self._cut_off(max_order, cutoff)
        self.time = point.time
        if self._joint is None:
            self.count_by_order = self._family.count_by_size()
        else:
            self.count_by_order = dict(sorted(Counter(map(_order, self._joint)).items()))
        self.count = sum(self.count_by_order.values())

    def __reduce__(self) -> tuple[Any, ...]:
        """The sets live in the kernel, so a copy finds them again."""
        return partial(MinimalSets, **self._options), (self._point, self._kind)

    def _weigh(self) -> None:
        size = self._all.elements
        self._chances = self._costs = np.ones(size)
        if self._point.cases is not None and not isinstance(self._point.states, JointStates):
            one, other = self._point.chances()[:: 1 if self._kind == "path" else -1]
            self._chances = np.concatenate([one, other])[:size]
            costs = cumulative_hazard_of(self._chances, np.concatenate([other, one])[:size])
            self._costs = np.minimum(costs, _COST_OF_ZERO)

    def _cut_off(self, max_order: int | None, cutoff: float | None) -> None:
        ones = np.ones(self._all.elements)
        cuts_by = [] if max_order is None else [(ones, float(min(max_order, len(ones))))]
        if cutoff:
            cuts_by.append((self._costs, -math.log(cutoff) * (1 + _SLACK / 100) + _SLACK))
        self._family, total = self._all, 0.0
        for costs, most in cuts_by:
            self._family, dropped = self._family.within(costs, most, self._chances)
            total += dropped
        self._dropped = total

    def _weigh_jointly(
        self, states: JointStates, max_order: int | None, cutoff: float | None
    ) -> None:
        """A set's probability is not a product here, so all are computed before the ranking."""
        self._cut_off(max_order, None)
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
            self._point = self._point._replace(states=None, lacking=lacking)
            if cutoff is not None:
                raise lacking
            return
        count, chances = len(self._names), self._chances.tolist()
        kept, dropped = [], 0.0
        for elements in family.cheapest_first(self._costs):
            checkpoint(say("listing the sets"))
            plain = [each for each in elements if each < count]
            negated = [each - count for each in elements if each >= count]
            down, up = (plain, negated) if self._kind == "cut" else (negated, plain)
            probability = states.together(down, up)
            is_short = max_order is None or len(elements) <= max_order
            if is_short and probability >= (cutoff or 0) * (1 - _SLACK):
                kept.append(self._named(elements, chances)._replace(probability=probability))
            else:
                dropped += probability
        self._joint = sorted(kept, key=_rank)
        self._dropped = dropped if family is self._all else None

    @once
    def left_out(self) -> LeftOut:
        is_whole = self._family is self._all and self._joint is None
        missing = 0 if is_whole else sum(self._all.count_by_size().values()) - self.count
        if self._point.cases is None or self._dropped is None:
            return LeftOut(missing, None)
        return LeftOut(missing, self._dropped if self._dropped < 1 else 1.0)

    @once
    def single_points(self) -> tuple[str, ...]:
        """The blocks that are a set by themselves, whatever the cut-offs."""
        alone = self._all.singletons()
        return tuple(sorted(self._names[each] for each in alone if each < len(self._names)))

    @property
    def notes(self) -> list[str]:
        notes, states, words = self._point.notes(), self._point.states, NOTES[self._kind]
        if not self._is_coherent:
            notes.append(words.prime if self._is_prime else words.negation)
        if states is not None:
            notes += states.cut_notes if self._kind == "cut" else states.path_notes
        if 0 in self.count_by_order:
            notes.append(words.empty)
        if not self.count and not self.left_out.sets:
            notes.append(words.none)
        return notes

    def __iter__(self) -> Iterator[MinimalSet]:
        ranked = self._ranked() if self._joint is None else self._joint
        return islice(ranked, None if self._top is None else min(self._top, 2**62))

    def _ranked(self) -> Iterator[MinimalSet]:
        """Sets that are equally likely come smallest first, then by name, a batch at a time."""
        costs, chances = self._costs.tolist(), self._chances.tolist()
        tied: list[MinimalSet] = []
        ceiling, held = -1.0, 0
        for elements in self._family.cheapest_first(self._costs):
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
            None if self._point.cases is None else probability,
            tuple(sorted([names[each - count] for each in elements if each >= count])),
        )

    def _listed(self) -> list[MinimalSet]:
        return list(islice(self, self._most if self._top is None else None))

    def _shortened(self) -> list[str]:
        if self._top is not None or self.count <= self._most:
            return []
        return [shortened_note(self._most, _MOST_SAVED)]

    def _unavailable(self) -> dict[str, str]:
        return {"probability": self._point.why_no_numbers()} if self._point.lacking else {}

    def _data(self) -> dict[str, Any]:
        keys = MinimalSet._fields[: 3 if self._is_prime else 2]
        return {
            "system": self._point.study.name,
            "method": self._point.method(),
            "measure": self._point.measure,
            "time": self.time,
            "time_unit": self._point.study.model.time_unit,
            "count": self.count,
            "count_by_order": self.count_by_order,
            "left_out": self.left_out._asdict(),
            **({"single_points": self.single_points} if self._kind == "cut" else {}),
            "sets": [dict(zip(keys, each, strict=False)) for each in self._listed()],
            "unavailable": self._unavailable(),
            "notes": [*self.notes, *self._shortened()],
        }

    def _page(self) -> list[str | Table]:
        noun = "prime implicant" if self._is_prime else f"minimal {self._kind} set"
        page: list[str | Table] = []
        if listed := self._listed():
            page.append(self._table(noun, listed))
        total = f"{spell_count(self.count)} {noun}{'' if self.count == 1 else 's'}"
        orders: list[list[Cell]] = [
            [order, count if count < 10**15 else spell_count(count)]
            for order, count in islice(self.count_by_order.items(), _MOST_ORDERS_PRINTED)
        ]
        page.append(Table(total, ["Order", "Sets"], orders) if orders else f"{total}.")
        if len(orders) < len(self.count_by_order):
            last = max(self.count_by_order)
            page.append(say("The orders go on to {order}; {$json} has them all.", order=last))
        if self._kind == "cut" and self.count + self.left_out.sets:
            names = listing(self.single_points, 20)
            page.append(
                say("Single points of failure: {names}.", names=names)
                if names
                else say("Single points of failure: none.")
            )
        missing, bound = self.left_out
        if missing:
            page.append(left_out_note(spell_count(missing), bound))
        return [*page, *self._shortened(), *footnotes(self.notes, self._unavailable())]

    def _table(self, noun: str, listed: list[MinimalSet]) -> Table:
        has_numbers = self._point.cases is not None
        rows: list[list[Cell]] = []
        for rank, (blocks, probability, negated) in enumerate(listed, 1):
            names = [*blocks, *(f"~{name}" for name in negated)]
            rows.append([rank, len(names), *[probability][:has_numbers], ", ".join(names)])
        first = f"{self._point.when()}, likeliest first" if has_numbers else ", smallest first"
        title = f"{noun.capitalize()}s of {self._point.what()}{first}"
        return Table(title, ["Rank", "Order", *["Probability"][:has_numbers], "Blocks"], rows)

    def _for_screen(self) -> "MinimalSets":
        brief = object.__new__(MinimalSets)
        vars(brief).update(vars(self), _most=_MOST_PRINTED)
        return brief

    def __repr__(self) -> str:
        return Result.__repr__(self._for_screen())

    def _repr_html_(self) -> str:
        return Result._repr_html_(self._for_screen())


def _order(each: MinimalSet) -> int:
    return len(each.blocks) + len(each.negated)


def _rank(each: MinimalSet) -> tuple[Any, ...]:
    return -(each.probability or 0.0), _order(each), each.blocks, each.negated


def spell_count(count: int) -> str:
    if count < 10**60:
        return f"{count:,}"
    from decimal import Decimal

    return say("about {number}", number=f"{Decimal(count):.6e}")
