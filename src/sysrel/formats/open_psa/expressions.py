"""Parameters and numerical expressions."""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from sysrel.distributions.time_formula import depends_on_time
from sysrel.errors import ModelError
from sysrel.formats.names import shorten, unused_name
from sysrel.formats.open_psa.definitions import Definitions, Scope
from sysrel.formats.open_psa.deviates import ARGUMENT_COUNTS, deviate
from sysrel.formats.open_psa.documents import Documents, content_of, description_of, truth_of
from sysrel.formats.open_psa.numbers import number_in
from sysrel.formats.open_psa.operators import (
    BUILT_IN_TAGS,
    CHAINED,
    COMPARISONS,
    DEVIATES,
    OPERATORS,
    REFUSED,
    SAME_NAME,
    TESTS,
    check_argument_count,
    composed,
    operands_of,
    places_with_unit,
)
from sysrel.formats.open_psa.units import (
    YEAR,
    Unit,
    Value,
    are_in_one_unit,
    as_declared,
    bare,
    in_unit,
    mission_time,
    product,
    settled,
    shared_unit,
    unit_named,
)
from sysrel.formats.order import used_first
from sysrel.formats.xml_tree import Element
from sysrel.messages import say, say_count
from sysrel.parameters.arithmetic import argument_powers, calculate
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import formulas_in
from sysrel.parameters.units import kind_name


class _Apply(NamedTuple):
    element: Element
    size: int


class Expressions:
    """Works out the parameters at once, and then any expression over them."""

    def __init__(self, documents: Documents, definitions: Definitions) -> None:
        self._documents, self._definitions = documents, definitions
        self._defined = definitions.of["parameter"]
        self._values: dict[str, Value] = {}
        self._units: dict[str, str] = {}
        self._names = set(self._defined)
        self.parameters: dict[str, Parameter] = {}
        self.powers: dict[str, int] = {}
        self.given: dict[str, Value] = {}
        """What `number` has found for each owner, with its unit."""
        self.test: Callable[[Element], bool] | None = None
        """Answers the tests of events, while an event tree is walked."""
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
        spelt = element.get("unit", "").strip()
        unit = unit_named(spelt) if spelt else None
        value = self._evaluate(element, scope, name, unit)
        if unit is not None:
            number = as_declared(value, unit)
            if number is not value.written:
                self._note_conversion(name)
            value = in_unit(number, unit)._replace(unknown=value.unknown)
        elif spelt:
            value = value._replace(unknown=spelt)
        if not depends_on_time(number := value.written):
            is_own = content_of(element)[0].tag.lower() in DEVIATES
            spread = None
            if is_own and isinstance(number, Parameter):
                del self.parameters[number.name]
                self._names.remove(number.name)
                spread = number.uncertainty
                number = number.operands[0]
            label = description_of(element)[0]
            number = self.parameters[name] = Parameter(name, number, spread, label=label)
            if value.size != 1 or (unit is not None and unit.power):
                # If it is not in hours, a new value for it must carry no unit.
                self.powers[name] = (value.power or 0) if value.size == 1 else 0
        self._values[name], self._units[name] = value._replace(written=number), spelt

    def number(self, holder: Element, scope: Scope, owner: str) -> float:
        """The value of the one expression in `holder`. A deviate is named after `owner`."""
        value = self.given[owner] = self.value(holder, scope, owner)
        is_alone = content_of(holder)[0].tag.lower() in ("parameter", "float", *DEVIATES)
        if is_alone and value.power == -1 and math.isclose(value.size, 1 / YEAR):
            self._documents.warn(
                say("A frequency a year stands in place of a probability in {names}.", names=""),
                owner,
            )
            return value.written
        return self._settled(value, owner)

    def value(self, holder: Element, scope: Scope, owner: str) -> Value:
        """Like `number`, with its unit."""
        value = self._evaluate(holder, scope, owner)
        if value.unknown:
            message = say(
                "'{name}' depends on a number in the unknown unit '{text}'; write hours, hours-1, "
                "years, years-1 or fit, or no unit for a plain number",
                name=owner,
                text=shorten(value.unknown),
            )
            raise self._documents.error(message, holder)
        return value

    def condition(self, holder: Element, scope: Scope, owner: str) -> float:
        """The value of the first expression in `holder`."""
        return self._evaluate(holder, scope, owner, most=1).written

    def _evaluate(
        self,
        holder: Element,
        scope: Scope,
        owner: str,
        declared: Unit | None = None,
        most: int | None = None,
    ) -> Value:
        pending: list[Element | _Apply] = [*content_of(holder)[:most]]
        if len(pending) != 1:
            message = say_count(
                "<{tag}> holds {count} expression; give it one",
                "<{tag}> holds {count} expressions; give it one",
                len(pending),
                tag=holder.tag,
            )
            raise self._documents.error(message, holder)
        stack: list[Value] = []
        while pending:
            step = pending.pop()
            element = step.element if isinstance(step, _Apply) else step
            tag = element.tag.lower()
            try:
                if isinstance(step, _Apply):
                    values = stack[-step.size :]
                    value = self._apply(element, values, owner, declared)
                    if tag not in COMPARISONS:
                        value = value._replace(unknown=max(each.unknown for each in values))
                    stack[-step.size :] = [value]
                elif tag in OPERATORS:
                    operands = operands_of(tag, element)
                    pending += [_Apply(element, len(operands)), *reversed(operands)]
                else:
                    stack.append(self._leaf(tag, element, scope))
            except ModelError as error:
                where = self._documents.where(element)
                raise ModelError(
                    each._replace(where=each.where or where) for each in error.problems
                ) from None
        return stack[0]

    def _leaf(self, tag: str, element: Element, scope: Scope) -> Value:
        spelt = element.get("unit", "").strip()
        unit = unit_named(spelt) if spelt else None
        if tag in ("float", "int"):
            return _given(bare(number_in(element)), unit, spelt)
        if tag in ("bool", "constant"):
            return Value(float(truth_of(element)))
        if tag == "pi":
            return Value(math.pi)
        if tag in ("system-mission-time", "mission-time"):
            if spelt and (unit is None or unit.power != 1):
                raise ModelError(
                    say(
                        "the mission time is in '{text}'; write hours or years", text=shorten(spelt)
                    )
                )
            return mission_time(unit or Unit(1, 1.0))
        if tag in TESTS and self.test is not None:
            return Value(float(self.test(element)))
        if tag in REFUSED:
            raise ModelError(
                say(
                    "<{tag}> '{text}' would change the answer and is not supported; put a "
                    "number or an expression in its place",
                    tag=tag,
                    text=shorten(element.get("name", "")),
                )
            )
        if tag != "parameter":
            raise ModelError(self._documents.speller.unknown(say("expression"), tag, OPERATORS))
        name = self._definitions.resolve(element, scope)
        if name not in self._values:
            raise ModelError([])  # Its own definition has been reported.
        value, own = self._values[name], self._units[name]
        if not spelt or spelt == own:
            return value
        if not own and not value.power:
            return _given(value, unit, spelt)
        if unit is None or (own and unit != unit_named(own)):
            raise ModelError(
                say(
                    "'{name}' is in {unit}, but used in {other}; make them agree",
                    name=name,
                    unit=shorten(own) or "hours",
                    other=shorten(spelt),
                )
            )
        return in_unit(as_declared(value, unit), unit)._replace(unknown=value.unknown)

    def _apply(
        self, element: Element, values: list[Value], owner: str, declared: Unit | None
    ) -> Value:
        tag = element.tag.lower()
        if tag in BUILT_IN_TAGS:
            operation = "glm" if (tag, len(values)) == ("exponential", 4) else BUILT_IN_TAGS[tag]
            return Value(calculate(operation, self._arguments(operation, values, owner)))
        if tag in ("mul", "div"):
            sign = 1 if tag == "mul" else -1
            whole = reduce(
                lambda a, b: product(calculate(tag, [a.written, b.written]), a, b, sign), values
            )
            if not whole.sizes and any(each.sizes for each in values):
                self._documents.warn(
                    say("The file itself converts the units of {names}.", names=""), owner
                )
            return whole
        places = places_with_unit(tag, len(values))
        alike = [values[place] for place in places]
        numbers = [
            each.written if place in places else self._settled(each, owner)
            for place, each in enumerate(values)
        ]
        if (result := shared_unit(alike, declared)) is None:
            self._note_conversion(owner)
            result = Value(0.0, next(each.power for each in alike if each.power is not None))
            for place in places:
                numbers[place] = values[place].in_hours
        if tag in DEVIATES:
            number = self._deviate(element, numbers, owner)
        elif tag in CHAINED:
            number = reduce(lambda left, right: calculate(tag, [left, right]), numbers)
        else:
            number = calculate(tag, numbers) if tag in SAME_NAME else composed(tag, numbers)
        return Value(number) if tag in COMPARISONS else result._replace(written=number)

    def _arguments(self, operation: str, values: list[Value], owner: str) -> list[float]:
        """Those of a built-in, with its rates and times in one unit."""
        powers = argument_powers(operation, len(values)) or (0,) * len(values)
        for place, (value, power) in enumerate(zip(values, powers, strict=True), 1):
            if power and value.power == -power and not value.is_product:
                raise ModelError(
                    say(
                        "argument {place} is {kind}; check the order",
                        place=place,
                        kind=kind_name(-power),
                    )
                )
        stays = are_in_one_unit(values, powers)
        if not stays and any(value.size != 1 for value in values):
            self._note_conversion(owner)
        return [
            (value.written if stays else value.in_hours) if power else self._settled(value, owner)
            for value, power in zip(values, powers, strict=True)
        ]

    def _settled(self, value: Value, owner: str) -> float:
        if (number := settled(value)) is not value.written:
            self._note_conversion(owner)
        return number

    def _note_conversion(self, owner: str) -> None:
        self._documents.warn(
            say(
                "Units such as years and FIT are converted in {names}; bare numbers are in hours.",
                names="",
            ),
            owner,
        )

    def _deviate(self, element: Element, numbers: list[float], owner: str) -> float:
        tag, holder = element.tag.lower(), element.getparent()
        check_argument_count(tag, len(numbers), ARGUMENT_COUNTS.get(tag, [len(numbers)]))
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
        mean, spread = deviate(
            tag,
            numbers,
            lambda note: self._documents.warn(note, owner),
            may_be_factor=holder is not None and holder.tag != "define-basic-event",
        )
        name = unused_name(owner, self._names)
        parameter = self.parameters[name] = Parameter(name, mean, spread)
        self._names.add(name)
        return parameter


def _given(value: Value, unit: Unit | None, spelt: str) -> Value:
    """A bare value in the unit that is written beside it, if one is."""
    if unit is None:
        return value._replace(unknown=spelt or value.unknown)
    return in_unit(settled(value), unit)._replace(unknown=value.unknown)
