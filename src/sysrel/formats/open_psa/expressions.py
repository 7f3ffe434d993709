"""Parameters and numerical expressions."""

import math
from functools import reduce
from typing import NamedTuple

from sysrel.distributions.time_formula import depends_on_time
from sysrel.errors import ModelError
from sysrel.formats.names import shorten, unused_name
from sysrel.formats.open_psa.definitions import Definitions, Scope
from sysrel.formats.open_psa.deviates import ARGUMENT_COUNTS, deviate
from sysrel.formats.open_psa.documents import Documents, content_of, description_of, truth_of
from sysrel.formats.open_psa.numbers import number_in
from sysrel.formats.order import used_first
from sysrel.formats.xml_tree import Element
from sysrel.messages import say, say_count
from sysrel.parameters.arithmetic import argument_powers, calculate
from sysrel.parameters.formula import TIME, apply
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.quoting import either
from sysrel.parameters.substitution import formulas_in

SAME_NAME = (
    *("neg", "abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "mod", "pow"),
    *(
        "sin",
        "sinh",
        "tan",
        "tanh",
        "sqrt",
        "ceil",
        "floor",
        "min",
        "max",
        "eq",
        "lt",
        "leq",
        "ite",
    ),
)
"""The operations that Open-PSA and sysrel spell alike."""
BUILT_INS = {
    "exponential": "exponential",
    "GLM": "glm",
    "Weibull": "weibull",
    "periodic-test": "periodic_test",
}
_CHAINED = ("add", "sub", "mul", "div")
_COMPOSED = ("mean", "and", "or", "not", "df", "gt", "geq", "switch")
_DEVIATES = (*ARGUMENT_COUNTS, "histogram")
_BUILT_IN_TAGS = {tag.lower(): operation for tag, operation in BUILT_INS.items()}
_OPERATORS = (*SAME_NAME, *_BUILT_IN_TAGS, *_CHAINED, *_COMPOSED, *_DEVIATES)
_REFUSED = ("extern-function", "test-initiating-event", "test-functional-event")
_UNITS = {
    "hours": (1, 1.0),
    "hours-1": (-1, 1.0),
    "years": (1, 8760.0),
    "years-1": (-1, 1 / 8760),
    "fit": (-1, 1e-9),
}
"""Each unit's power of time, and its size in hours or per hour."""


class _Value(NamedTuple):
    number: float
    unit: str | None = None


class _Apply(NamedTuple):
    element: Element
    size: int


class Expressions:
    """Works out the parameters at once, and then any expression over them."""

    def __init__(self, documents: Documents, definitions: Definitions) -> None:
        self._documents, self._definitions = documents, definitions
        self._defined = definitions.of["parameter"]
        self._values: dict[str, _Value] = {}
        self._names = set(self._defined)
        self.parameters: dict[str, Parameter] = {}
        self.powers: dict[str, int] = {}
        uses: dict[str, list[str]] = {}
        for name, (element, scope) in self._defined.items():
            with documents.problems.at(None):
                uses[name] = [
                    definitions.resolve(each, scope) for each in element.iter("parameter")
                ]

        def on_cycle(name: str, way: str) -> None:
            message = say(
                "parameter '{name}' depends on itself ({way}); give one of these a number",
                name=name,
                way=way,
            )
            documents.problems.add(message, documents.where(self._defined[name][0]))

        for name in used_first(uses, on_cycle):
            with documents.problems.at(documents.where(self._defined[name][0])):
                self._define(name, *self._defined[name])

    def _define(self, name: str, element: Element, scope: Scope) -> None:
        number, unit = self._evaluate(element, scope, name)
        unit = element.get("unit", unit)
        if not depends_on_time(number):
            is_own = content_of(element)[0].tag.lower() in _DEVIATES
            spread = None
            if is_own and isinstance(number, Parameter):
                del self.parameters[number.name]
                self._names.remove(number.name)
                spread = number.uncertainty
                number = number.operands[0]
            label = description_of(element)[0]
            number = self.parameters[name] = Parameter(name, number, spread, label=label)
            if unit in _UNITS:
                # These numbers are not in hours, so a new value for them must carry no unit.
                self.powers[name] = _UNITS[unit][0] if _UNITS[unit][1] == 1 else 0
        self._values[name] = _Value(number, unit)

    def number(self, holder: Element, scope: Scope, owner: str) -> float:
        """The value of the one expression in `holder`. A deviate is named after `owner`."""
        return self._evaluate(holder, scope, owner).number

    def _evaluate(self, holder: Element, scope: Scope, owner: str) -> _Value:
        pending: list[Element | _Apply] = [*content_of(holder)]
        if len(pending) != 1:
            message = say_count(
                "<{tag}> holds {count} expression; give it one",
                "<{tag}> holds {count} expressions; give it one",
                len(pending),
                tag=holder.tag,
            )
            raise self._documents.error(message, holder)
        stack: list[_Value] = []
        while pending:
            step = pending.pop()
            element = step.element if isinstance(step, _Apply) else step
            tag = element.tag.lower()
            try:
                if isinstance(step, _Apply):
                    stack[-step.size :] = [_Value(self._apply(tag, stack[-step.size :], owner))]
                elif tag in _OPERATORS:
                    operands = _operands(tag, element)
                    pending += [_Apply(element, len(operands)), *reversed(operands)]
                else:
                    stack.append(self._leaf(tag, element, scope))
            except ModelError as error:
                where = self._documents.where(element)
                raise ModelError(
                    each._replace(where=each.where or where) for each in error.problems
                ) from None
        return stack[0]

    def _leaf(self, tag: str, element: Element, scope: Scope) -> _Value:
        unit = element.get("unit")
        if tag in ("float", "int"):
            return _Value(number_in(element))
        if tag in ("bool", "constant"):
            return _Value(float(truth_of(element)))
        if tag == "pi":
            return _Value(math.pi)
        if tag in ("system-mission-time", "mission-time"):
            if unit not in (None, "hours", "years"):
                raise ModelError(
                    say(
                        "the mission time is in '{text}'; write hours or years",
                        text=shorten(unit),
                    )
                )
            return _Value(TIME / 8760 if unit == "years" else TIME, unit or "hours")
        if tag in _REFUSED:
            raise ModelError(
                say(
                    "<{tag}> '{text}' would change the answer and is not supported; put a "
                    "number or an expression in its place",
                    tag=tag,
                    text=shorten(element.get("name", "")),
                )
            )
        if tag != "parameter":
            raise ModelError(self._documents.speller.unknown(say("expression"), tag, _OPERATORS))
        name = self._definitions.resolve(element, scope)
        if name not in self._values:
            raise ModelError([])  # Its own definition has been reported.
        value = self._values[name]
        if unit is not None and value.unit not in (None, unit):
            raise ModelError(
                say(
                    "'{name}' is in {unit}, but used in {other}; make them agree",
                    name=name,
                    unit=value.unit,
                    other=unit,
                )
            )
        return _Value(value.number, value.unit or unit)

    def _apply(self, tag: str, values: list[_Value], owner: str) -> float:
        if tag in _BUILT_IN_TAGS:
            operation = "glm" if (tag, len(values)) == ("exponential", 4) else _BUILT_IN_TAGS[tag]
            return calculate(operation, self._in_hours(operation, values, owner))
        self._note_units(values, owner)
        numbers = [value.number for value in values]
        if tag in _DEVIATES:
            return self._deviate(tag, numbers, owner)
        if tag in _CHAINED:
            return reduce(lambda left, right: calculate(tag, [left, right]), numbers)
        return calculate(tag, numbers) if tag in SAME_NAME else _composed(tag, numbers)

    def _in_hours(self, operation: str, values: list[_Value], owner: str) -> list[float]:
        """A built-in's arguments, converted if every rate and time among them has a unit."""
        powers = argument_powers(operation, len(values)) or (0,) * len(values)
        units = [_UNITS.get(value.unit or "") for value in values]
        for place, (unit, power) in enumerate(zip(units, powers, strict=True), 1):
            if unit is not None and power and unit[0] != power:
                raise ModelError(
                    say(
                        "argument {place} is in {unit}; check the order",
                        place=place,
                        unit=values[place - 1].unit,
                    )
                )
        is_clear = all(
            unit is not None or not power or value.number == 0
            for value, unit, power in zip(values, units, powers, strict=True)
        )
        if not is_clear:
            self._note_units(values, owner)
        sizes = [unit[1] if unit and is_clear else 1.0 for unit in units]
        if any(size != 1 for size in sizes):
            self._documents.warn(
                say("Years and FIT are converted to hours in {names}.", names=""), owner
            )
        return [
            v.number if size == 1 else v.number * size
            for v, size in zip(values, sizes, strict=True)
        ]

    def _note_units(self, values: list[_Value], owner: str) -> None:
        if any(_UNITS.get(value.unit or "", (0, 1))[1] != 1 for value in values):
            self._documents.warn(
                say("Years and FIT are taken as written, unconverted, in {names}.", names=""), owner
            )

    def _deviate(self, tag: str, numbers: list[float], owner: str) -> float:
        if len(numbers) not in ARGUMENT_COUNTS.get(tag, [len(numbers)]):
            wanted = either(map(str, ARGUMENT_COUNTS[tag]))
            raise ModelError(
                say_count(
                    "<{tag}> has {count} argument; give it {wanted}",
                    "<{tag}> has {count} arguments; give it {wanted}",
                    len(numbers),
                    tag=tag,
                    wanted=wanted,
                )
            )
        if any(map(depends_on_time, numbers)):
            raise ModelError(
                say("<{tag}> depends on time; put the deviate inside the formula", tag=tag)
            )
        has_mean = tag == "normal-deviate" or (tag, len(numbers)) == ("lognormal-deviate", 3)
        for place in range(int(has_mean), len(numbers)):
            inner = formulas_in(numbers[place])
            if any(isinstance(each, Parameter) and each.uncertainty for each in inner):
                self._documents.warn(
                    say("Uncertain arguments of a deviate are fixed in {names}.", names=""), owner
                )
                numbers[place] = float(numbers[place])
        mean, spread = deviate(tag, numbers, lambda note: self._documents.warn(note, owner))
        name = unused_name(owner, self._names)
        parameter = self.parameters[name] = Parameter(name, mean, spread)
        self._names.add(name)
        return parameter


def _operands(tag: str, element: Element) -> list[Element]:
    """The arguments, with the pairs of a switch or a histogram laid out flat."""
    children = content_of(element)
    if not children:
        raise ModelError(say("<{tag}> has no arguments; give it some", tag=element.tag))
    if tag not in ("switch", "histogram"):
        return children
    pair_tag, lone = ("case", -1) if tag == "switch" else ("bin", 0)
    single = children.pop(lone)
    if any(each.tag != pair_tag or len(each) != 2 for each in children):
        raise ModelError(
            say(
                "<{tag}> is malformed; give each <{pair_tag}> two expressions",
                tag=tag,
                pair_tag=pair_tag,
            )
        )
    pairs = [part for each in children for part in each]
    return [*pairs, single] if tag == "switch" else [single, *pairs]


def _composed(tag: str, numbers: list[float]) -> float:
    """The operations that are written in terms of others."""
    if tag == "mean":
        return reduce(lambda left, right: left + right, numbers) / len(numbers)
    if tag == "switch":
        value = numbers[-1]
        for place in range(len(numbers) - 3, -1, -2):
            value = apply("ite", numbers[place], numbers[place + 1], value)
        return value
    if tag in ("and", "or"):
        truths = [apply("ite", number, 1.0, 0.0) for number in numbers]
        return apply("min" if tag == "and" else "max", *truths)
    if len(numbers) != (wanted := 1 if tag == "not" else 2):
        raise ModelError(
            say_count(
                "<{tag}> has {count} argument; give it {wanted}",
                "<{tag}> has {count} arguments; give it {wanted}",
                len(numbers),
                tag=tag,
                wanted=wanted,
            )
        )
    if tag in ("gt", "geq"):
        return apply("lt" if tag == "gt" else "leq", *reversed(numbers))
    return apply("eq", numbers[0] if tag == "not" else apply("eq", *numbers), 0.0)
