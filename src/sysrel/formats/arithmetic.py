"""Arithmetic over numbers, units and parameters, with a check on what each value measures."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from sysrel.errors import ModelError, unknown
from sysrel.formats.names import QUOTED, shorten, unquote
from sysrel.formats.units import (
    NUMBER,
    PLAIN,
    RATE,
    SHORT_UNITS,
    UNITS,
    Unit,
    in_model_unit,
    kind_name,
)
from sysrel.messages import say
from sysrel.parameters import formula
from sysrel.parameters.operations import OPERATIONS, operand_counts


class Quantity(NamedTuple):
    """`power` is that of time in the unit, or None for a bare number, which fits anywhere."""

    value: float
    power: int | None = None
    is_timed: bool = False


class Call(NamedTuple):
    operation: str
    arity: int


Step = Quantity | Call | str
"""One step of a program in postfix order. Text is the name of a parameter."""

_INFIX = {"+": "add", "-": "sub", "*": "mul", "/": "div", "per": "div", "^": "pow", "**": "pow"}
_BINDING = {"add": 1, "sub": 1, "mul": 2, "div": 2, "neg": 3, "pow": 4}
_FUNCTIONS = [name for name in OPERATIONS if name not in _BINDING]
_TOKEN = rf"\s*+(?:({NUMBER})|({QUOTED})|([^\W\d][\w.]*+|%)|(\*\*|\S))"
_ARGUMENT_POWERS = {
    ("exponential", 2): (-1, 1),
    ("weibull", 4): (1, 0, 1, 1),
    ("glm", 4): (0, -1, -1, 1),
    ("periodic_test", 4): (-1, 1, 1, 1),
    ("periodic_test", 5): (-1, -1, 1, 1, 1),
    ("periodic_test", 11): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}


def argument_powers(operation: str, count: int) -> tuple[int, ...] | None:
    """What each argument measures, for the functions that give a probability."""
    return _ARGUMENT_POWERS.get((operation, count))


def _tokens(text: str, parameters: Collection[str]) -> Iterator[tuple[str, str]]:
    """Pairs of a kind (number, quoted, word or sign) and its text."""
    token, hyphened = re.compile(_TOKEN), re.compile(r"[\w.]+(?:-[\w.]+){1,20}")
    place = 0
    while found := token.match(text, place):
        place = found.end()
        kind = ("number", "quoted", "word", "sign")[(found.lastindex or 1) - 1]
        spelt = found[found.lastindex or 1]
        if kind == "word" and (run := hyphened.match(text, found.start(3))):
            longest = run[0]
            while longest != spelt and longest not in parameters:
                longest = longest.rpartition("-")[0]
            spelt, place = longest, found.start(3) + len(longest)
        yield kind, spelt


def parse(text: str, parameters: Collection[str], time_unit: str) -> list[Step]:
    tokens = [*_tokens(text.replace("−", "-").replace("×", "*"), parameters), ("end", "")]
    program: list[Step] = []
    waiting: list[str] = []
    calls: list[Call] = []
    place, wants_value = 0, True

    def release(binding: int) -> None:
        while waiting and waiting[-1] != "(" and _BINDING[waiting[-1]] >= binding:
            operation = waiting.pop()
            program.append(Call(operation, 1 if operation == "neg" else 2))

    while True:
        kind, spelt = tokens[place]
        before = tokens[place - 1][1] if place else ""
        place += 1
        if wants_value:
            after_kind, after = tokens[min(place, len(tokens) - 1)]
            if kind == "sign" and spelt in "+-":
                waiting += ["neg"] * (spelt == "-")
            elif (kind, spelt) == ("sign", "(") or (kind, after) == ("word", "("):
                if kind == "word" and spelt not in _FUNCTIONS:
                    raise ModelError(unknown("function", shorten(spelt), _FUNCTIONS))
                place += kind == "word"
                waiting.append("(")
                calls.append(Call(spelt, 1))
            elif kind == "number":
                unit = None
                if after_kind == "word" and after != "per":
                    unit, place = _unit(after), place + 1
                value = in_model_unit(spelt, unit, time_unit)
                program.append(Quantity(value, None if unit is None else unit.power))
                wants_value = False
            elif kind in ("word", "quoted"):
                program.append(_named(kind, spelt, before, parameters, time_unit))
                wants_value = False
            else:
                raise _not_a_number(text)
        elif kind != "quoted" and spelt in _INFIX:
            release(_BINDING[_INFIX[spelt]] + (_INFIX[spelt] == "pow"))
            waiting.append(_INFIX[spelt])
            wants_value = True
        elif spelt == "," and calls and calls[-1].operation != "(":
            release(0)
            calls[-1] = Call(calls[-1].operation, calls[-1].arity + 1)
            wants_value = True
        elif spelt == ")" and calls:
            release(0)
            waiting.pop()
            if (call := calls.pop()).operation != "(":
                program.append(call)
        elif kind == "end" and not calls:
            release(0)
            return program
        else:
            raise _not_a_number(text)


def _unit(word: str) -> Unit:
    if word.lower() not in UNITS:
        raise ModelError(
            say(
                "unknown unit '{shorten}'; use one of {names}",
                shorten=shorten(word),
                names=", ".join(SHORT_UNITS),
            )
        )
    return UNITS[word.lower()]


def _named(kind: str, spelt: str, before: str, parameters: Collection[str], time_unit: str) -> Step:
    name = unquote(spelt) if kind == "quoted" else spelt
    unit = UNITS.get(spelt.lower())
    if unit is not None and unit.power > 0 and before in ("/", "per"):
        if before == "/" and name in parameters:
            raise ModelError(
                say(
                    "'/{name}' could mean the unit or the parameter; write 'per {name}' for the "
                    "unit, or '/({name})' for the parameter",
                    name=name,
                )
            )
        return Quantity(in_model_unit("1", unit, time_unit), unit.power)
    if spelt == "time" and name not in parameters:
        return Quantity(formula.TIME, 1, is_timed=True)
    return name


def _not_a_number(text: str) -> ModelError:
    advice = say("write it like 0.95, 1e-5, 2 y, 40 fpmh or 2 * a_parameter")
    if re.search(r"\d[, ']\d", text):
        advice = say("write a decimal point, and nothing between thousands")
    return ModelError(
        say("'{shorten}' is not a number; {advice}", shorten=shorten(text), advice=advice)
    )


def evaluate(program: list[Step], parameters: Mapping[str, Quantity]) -> Quantity:
    stack: list[Quantity] = []
    for step in program:
        if isinstance(step, Call):
            operands = stack[-step.arity :]
            del stack[-step.arity :]
            value = calculate(step.operation, [each.value for each in operands])
            is_timed = any(each.is_timed for each in operands)
            stack.append(Quantity(value, _power_of(step.operation, operands), is_timed))
        else:
            stack.append(parameters[step] if isinstance(step, str) else step)
    return stack[0]


def calculate(operation: str, operands: list[float]) -> float:
    """`formula.apply`, with the count of operands checked and 1 - exp(x) kept to its digits."""
    counts = operand_counts(operation)
    if not operands or (counts is not None and len(operands) not in counts):
        wanted = " or ".join(map(str, counts or ["one or more"]))
        raise ModelError(
            say(
                "{operation} has {count} arguments; give it {wanted}",
                operation=operation,
                count=len(operands),
                wanted=wanted,
            )
        )
    if operation == "sub" and type(operands[0]) is float and operands[0] == 1:
        taken = operands[1]
        if isinstance(taken, formula.Formula) and taken.operation == "exp":
            return -formula.apply("expm1", *taken.operands)
        return formula.complement(taken)
    return formula.apply(operation, *operands)


def _power_of(operation: str, operands: list[Quantity]) -> int | None:
    powers = [each.power for each in operands]
    if operation in ("mul", "div"):
        left, right = powers
        # A bare number beside the time is most often a rate, so their product stays open too.
        if None in powers and ((not left and not right) or any(each.is_timed for each in operands)):
            return None
        return (left or 0) + (right or 0) * (1 if operation == "mul" else -1)
    if operation in ("pow", "sqrt"):
        exponent = operands[1].value if operation == "pow" else 0.5
        power = (powers[0] or 0) * float(exponent)
        return int(power) if powers[0] and power.is_integer() else None
    if (wanted := argument_powers(operation, len(powers))) is not None:
        for place, (given, needed) in enumerate(zip(powers, wanted, strict=True), 1):
            if given not in (None, needed):
                raise ModelError(
                    say(
                        "argument {place} of {operation} is {kind_name}; give {kind_name2}",
                        place=place,
                        operation=operation,
                        kind_name=kind_name(given or 0),
                        kind_name2=kind_name(needed),
                    )
                )
        return PLAIN
    known = sorted({power for power in powers[operation == "ite" :] if power is not None})
    if len(known) > 1:
        raise ModelError(
            say(
                "{kind_name} and {kind_name2} cannot be added or compared; check the units",
                kind_name=kind_name(known[0]),
                kind_name2=kind_name(known[1]),
            )
        )
    if operation in ("add", "sub", "neg", "abs", "min", "max", "mod", "ite"):
        return known[0] if known else None
    return None


def check_power(what: str, text: str, given: int | None, wanted: int | None) -> None:
    if given is not None and wanted is not None and given != wanted:
        example = {1: "1000 h", RATE: "1e-5/h or 40 fpmh"}.get(wanted, "0.5")
        raise ModelError(
            say(
                "{what} is '{shorten}', which is {kind_name}; give {kind_name2}, such as {example}",
                what=what,
                shorten=shorten(text),
                kind_name=kind_name(given),
                kind_name2=kind_name(wanted),
                example=example,
            )
        )
