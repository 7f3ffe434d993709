"""Values for the uncertain parameters, and the rule for those that leave a number's range."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.structure import Structure, walk
from sysrel.numerics.arrays import Array
from sysrel.parameters.formula import Formula
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import Substitution, formulas_in

_FRACTIONS = {
    *("reliability", "unreliability", "short_fraction", "open_fraction", "switch_success"),
    *("coverage", "diagnostic_coverage", "share", "failure_per_cycle"),
    *("beta", "mgl", "alpha", "phi", "age_kept", "discount"),
}
_SIGNED = {("Lognormal", "mu"), ("Normal", "mean"), ("Curve", "inputs")}


class Range(NamedTuple):
    """From 0 to `most`. Outside it, a value is moved to the edge if it `clips`."""

    most: float
    clips: bool


class Unknowns:
    """The uncertain parameters that some model data depend on, and the numbers that have ranges."""

    def __init__(self, structure: Structure, *more: object) -> None:
        self.ranges: dict[int, Range] = {}
        self._found: dict[str, Parameter] = {}
        self._is_nested: set[str] = set()
        numbers = []
        for owner, field, number in _formula_fields([*walk(structure), *more]):
            numbers.append(number)
            if (owner, field) in _SIGNED:
                continue
            if field in _FRACTIONS:
                self.ranges[id(number)] = Range(1.0, True)
            else:
                is_rate = "rate" in field or field in ("points", "transitions")
                self.ranges.setdefault(
                    id(number), Range(math.inf, is_rate and not _divides(number))
                )
        self._collect(tuple(numbers))
        self.parameters = list(self._found.values())
        """Each comes after those that its mean or its spread depends on."""

    def _collect(self, data: object) -> bool:
        uncertain = [
            each for each in formulas_in(data) if isinstance(each, Parameter) and each.uncertainty
        ]
        for each in uncertain:
            if each.name not in self._found:
                if self._collect((each.operands, each.uncertainty)):
                    self._is_nested.add(each.name)
                self._found[each.name] = each
        return bool(uncertain)

    def drawn(self, levels: Array) -> dict[str, Array]:
        """Each parameter's values, from a row of `levels` apiece."""
        values: dict[str, Array] = {}
        for parameter, row in zip(self.parameters, levels, strict=True):
            mean, spread = parameter.operands[0], parameter.uncertainty
            assert spread is not None
            if parameter.name in self._is_nested:
                if spread.law == "histogram":
                    raise UnsupportedError(
                        say(
                            "the histogram of '{name}' depends on an uncertain parameter; give it "
                            "plain numbers",
                            name=parameter.name,
                        )
                    )
                mean, spread = Substitution(values)((mean, spread))
            values[parameter.name] = spread.quantile(mean, row)
        return values


def _formula_fields(roots: list[object]) -> Iterator[tuple[str, str, Formula]]:
    """Each formula that stands in a field, with the names of the class and of the field."""
    seen: set[int] = set()
    pending: list[tuple[str, str, Any]] = [("", "", root) for root in reversed(roots)]
    while pending:
        owner, field, item = pending.pop()
        if isinstance(item, Formula):
            yield owner, field, item
        elif isinstance(item, tuple):
            pending += [(owner, field, each) for each in item if not isinstance(each, Structure)]
        elif dataclasses.is_dataclass(item) and id(item) not in seen:
            seen.add(id(item))
            for each in dataclasses.fields(item):
                if not isinstance(value := getattr(item, each.name), Structure | str | None):
                    pending.append((type(item).__name__, each.name, value))


def _divides(number: Formula) -> bool:
    """Whether it may turn negative through infinity, as a rate does that is 1 over a mean time."""
    return any(
        each.operation == "pow"
        or (each.operation == "div" and isinstance(each.operands[1], Formula))
        for each in formulas_in(number)
    )


class RangedSubstitution(Substitution):
    """Keeps numbers in their ranges, and marks the draws for which it had to, or could not."""

    def __init__(self, values: Mapping[str, Any], ranges: Mapping[int, Range]) -> None:
        super().__init__(values)
        self._ranges = ranges
        self.is_clipped: Any = False
        self.is_invalid: Any = False

    def _rebuilt(self, item: Any) -> Any:
        new = super()._rebuilt(item)
        if new is item or (allowed := self._ranges.get(id(item))) is None:
            return new
        if np.min(new) >= 0 and np.max(new) <= min(allowed.most, np.finfo(float).max):
            return new
        is_outside = (new < 0) | (new > allowed.most)
        self.is_invalid = self.is_invalid | ~np.isfinite(new) | (is_outside & (not allowed.clips))
        self.is_clipped = self.is_clipped | (is_outside & allowed.clips)
        # An invalid draw is left out later; until then it takes the usual value, which is harmless.
        kept = np.clip(new, 0, allowed.most) if allowed.clips else np.where(is_outside, item, new)
        kept = np.where(np.isfinite(kept), kept, item)
        return kept if np.ndim(new) else float(kept)
