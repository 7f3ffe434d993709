"""Minimal cut sets and path sets: counted, cut off, and listed likeliest first."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any, Literal

from sysrel.analysis.causes.point import EvaluationPoint
from sysrel.analysis.causes.set_notes import NOT_COUNTED, NOTES, left_out_note, shortened_note
from sysrel.analysis.causes.whole_sets import LeftOut, MinimalSet, Sets, Wanted, WholeSets
from sysrel.engine.compiled import Compiled
from sysrel.errors import listing
from sysrel.messages import say, say_count
from sysrel.model.block import Block
from sysrel.numerics.checks import check_count, check_fraction
from sysrel.once import once
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table

__all__ = ["LeftOut", "MinimalSet", "MinimalSets", "spell_count"]

_MOST_PRINTED, _MOST_SAVED = 100, 10_000
_NOUNS = {
    "prime": say("Prime implicants"),
    "cut": say("Minimal cut sets"),
    "path": say("Minimal path sets"),
}
_MOST_ORDERS_PRINTED = 60


class MinimalSets(Result):
    """A system's minimal cut sets or path sets, from `System.cuts` or `System.paths`.

    Iterate over it for the sets. They are found as they are needed, with the likeliest first, or
    the smallest first where there are no probabilities. Each set has its `blocks` and its
    `probability`. A prime implicant also has `negated`: the blocks that must be in the opposite
    state.

    Attributes
    ----------
    time : float or None
        The time that the answer is for. It is None if the question needed no time.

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
        limits = {"top": top, "max_order": max_order, "cutoff": cutoff}
        self._options: dict[str, Any] = limits | {"prime_implicants": prime_implicants}
        self._kind, self._top, self._most = kind, top, _MOST_SAVED
        self._is_coherent, self._is_prime = point.study.logic.is_coherent(), prime_implicants
        self._wanted = Wanted(kind == "path", max_order, cutoff, prime_implicants)
        self._sets = self._find(point)
        self._point, self.time = self._sets.point, point.time

    def _find(self, point: EvaluationPoint) -> Sets:
        """From a whole BDD if that comes soon enough for what is asked, and otherwise without."""
        has_cut_offs = bool(self._wanted.max_order or self._wanted.cutoff)
        needs_bdd = (
            (self._top == 0 and not has_cut_offs)
            or (self._is_prime and not self._is_coherent)
            or point.study.evaluator.dependence is not None
        )
        if not needs_bdd:
            form = _attempt(point, is_patient=self._top is None and not has_cut_offs)
            if form.holes:
                from sysrel.analysis.causes.likeliest_sets import LikeliestSets

                listed = self._top or (None if has_cut_offs else _MOST_PRINTED)
                return LikeliestSets(point, self._wanted, form, listed)
        return WholeSets(point, self._wanted)

    def __reduce__(self) -> tuple[Any, ...]:
        """The sets live in the kernel, so a copy finds them again."""
        return partial(MinimalSets, **self._options), (self._point, self._kind)

    @property
    def is_counted(self) -> bool:
        """Whether `count` and `count_by_order` are known without more work.

        In a very large system they are found only when they are read, and that may take long.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> sr.System(a & b).cuts().is_counted
        True
        """
        return self._sets.counts is not None

    @property
    def count_by_order(self) -> dict[int, int]:
        """For each order, which is the number of blocks in a set, how many sets have it.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b, c = (sr.Block(name, sr.Fixed(0.9)) for name in "abc")
        >>> sr.System((a | b) & c).cuts().count_by_order
        {1: 1, 2: 1}
        """
        return self._sets.counted()

    @property
    def count(self) -> int:
        """The exact number of sets that pass `max_order` and `cutoff`, whatever `top` is.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.atleast(3, map(sr.Block, "abcde"))).cuts(top=1).count
        10
        """
        return sum(self.count_by_order.values())

    @once
    def left_out(self) -> LeftOut:
        """What `max_order` and `cutoff` dropped.

        Its `sets` is their number, or None if they are too many to build. Its `probability_bound`
        is the most that they could add to the probability.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b, c = (sr.Block(name, sr.Fixed(0.9)) for name in "abc")
        >>> dropped = sr.System((a | b) & c).cuts(max_order=1).left_out
        >>> dropped.sets, round(dropped.probability_bound, 6)
        (1, 0.01)
        """
        has_cut_offs = bool(self._wanted.max_order or self._wanted.cutoff)
        is_unknown = has_cut_offs and not isinstance(self._sets, WholeSets)
        if is_unknown and not _attempt(self._point, is_patient=True).holes:
            return WholeSets(self._point, self._wanted).left_out()
        return self._sets.left_out()

    @property
    def single_points(self) -> tuple[str, ...]:
        """The blocks that are a set by themselves, whatever the cut-offs are.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b, c = (sr.Block(name, sr.Fixed(0.9)) for name in "abc")
        >>> sr.System((a | b) & c).cuts().single_points
        ('c',)
        """
        return self._sets.single_points

    @property
    def notes(self) -> list[str]:
        """The assumptions and warnings that belong to the answer.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> sr.System(a & b).cuts().notes
        []
        """
        notes, states, words = self._point.notes(), self._point.states, NOTES[self._kind]
        if not self._is_coherent:
            notes.append(words.prime if self._is_prime else words.negation)
        if states is not None:
            notes += states.cut_notes if self._kind == "cut" else states.path_notes
        if 0 in (self._sets.counts or ()):
            notes.append(words.empty)
        if self._has_none:
            is_short = self._kind == "cut" and self._point.study.mode == "short"
            notes.append(say("The system can never fail short.") if is_short else words.none)
        return notes + self._group_notes()

    def _group_notes(self) -> list[str]:
        variables = self._point.study.variables if self._kind == "cut" else ()
        groups = {each.name for each in variables if not isinstance(each.origin, Block)}
        if not (alone := groups and [name for name in self.single_points if name in groups]):
            return []
        return [
            say(
                "Some single points of failure are groups of dependent blocks, which count as one "
                "event and may need several failures: {names}.",
                names=listing(alone),
            )
        ]

    @property
    def _has_none(self) -> bool:
        return self._sets.counts == {} and self._sets.left_out().sets == 0

    def __iter__(self) -> Iterator[MinimalSet]:
        return islice(self._sets.ranked(), None if self._top is None else min(self._top, 2**62))

    def _listed(self) -> list[MinimalSet]:
        return list(islice(self, self._most if self._top is None else None))

    def _shortened(self) -> list[str]:
        if self._top is not None or (self.is_counted and self.count <= self._most):
            return []
        return [shortened_note(self._most, _MOST_SAVED)]

    def _unavailable(self) -> dict[str, str]:
        lacking = {"probability": self._point.why_no_numbers()} if self._point.lacking else {}
        return lacking if self.is_counted else lacking | {"count": NOT_COUNTED}

    def _data(self) -> dict[str, Any]:
        keys = MinimalSet._fields[: 3 if self._is_prime else 2]
        listed = self._listed()
        return {
            "system": self._point.study.name,
            "method": self._point.method(),
            "measure": self._point.measure,
            "time": self.time,
            "time_unit": self._point.study.model.time_unit,
            "count": self.count if self.is_counted else None,
            "count_by_order": self._sets.counts,
            "left_out": self._sets.left_out()._asdict(),
            **({"single_points": self.single_points} if self._kind == "cut" else {}),
            "sets": [dict(zip(keys, each, strict=False)) for each in listed],
            "unavailable": self._unavailable(),
            "notes": [*self.notes, *self._shortened()],
        }

    def _page(self) -> list[str | Table]:
        noun = "prime" if self._is_prime else self._kind
        page: list[str | Table] = []
        if listed := self._listed():
            page.append(self._table(noun, listed))
        if self.is_counted:
            page += self._counts(noun)
        if self._kind == "cut" and not self._has_none:
            names = listing(self.single_points, 20)
            page.append(
                say("Single points of failure: {names}.", names=names)
                if names
                else say("Single points of failure: none.")
            )
        missing, bound = self._sets.left_out()
        if missing != 0:
            page.append(left_out_note(None if missing is None else spell_count(missing), bound))
        return [*page, *self._shortened(), *footnotes(self.notes, self._unavailable())]

    def _counts(self, noun: str) -> list[str | Table]:
        total = _counted(noun, self.count)
        orders: list[list[Cell]] = [
            [order, count if count < 10**15 else spell_count(count)]
            for order, count in islice(self.count_by_order.items(), _MOST_ORDERS_PRINTED)
        ]
        page: list[str | Table] = [
            Table(total, [say("Order"), say("Sets")], orders) if orders else f"{total}."
        ]
        if len(orders) < len(self.count_by_order):
            last = max(self.count_by_order)
            page.append(say("The orders go on to {order}; {$json} has them all.", order=last))
        return page

    def _table(self, noun: str, listed: list[MinimalSet]) -> Table:
        has_numbers = self._point.cases is not None
        rows: list[list[Cell]] = []
        for rank, (blocks, probability, negated) in enumerate(listed, 1):
            names = [*blocks, *(f"~{name}" for name in negated)]
            rows.append([rank, len(names), *[probability][:has_numbers], ", ".join(names)])
        words = {"sets": _NOUNS[noun], "system": self._point.what(), "point": self._point.when()}
        title = say("{sets} of {system}, smallest first", **words)
        if has_numbers:
            title = say("{sets} of {system}{point}, likeliest first", **words)
        return Table(
            title,
            [say("Rank"), say("Order"), *[say("Probability")][:has_numbers], say("Blocks")],
            rows,
        )

    def _for_screen(self) -> "MinimalSets":
        brief = object.__new__(MinimalSets)
        vars(brief).update(vars(self), _most=_MOST_PRINTED)
        return brief

    def __repr__(self) -> str:
        return Result.__repr__(self._for_screen())

    def _repr_html_(self) -> str:
        return Result._repr_html_(self._for_screen())


def _attempt(point: EvaluationPoint, *, is_patient: bool) -> Compiled:
    return point.study.compiler.bdd_or_holes(point.study.logic, is_patient=is_patient)


def _counted(noun: str, count: int) -> str:
    total = spell_count(count)
    if noun == "prime":
        return say_count("{total} prime implicant", "{total} prime implicants", count, total=total)
    if noun == "cut":
        return say_count("{total} minimal cut set", "{total} minimal cut sets", count, total=total)
    return say_count("{total} minimal path set", "{total} minimal path sets", count, total=total)


def spell_count(count: int) -> str:
    if count < 10**60:
        return say("{count:,}", count=count)
    from decimal import Decimal

    return say("about {number}", number=f"{Decimal(count):.6e}")
