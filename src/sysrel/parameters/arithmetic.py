"""Arithmetic over numbers, units and parameters, with a check on what each value measures."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from sysrel.errors import ModelError, unknown
from sysrel.messages import say, say_count
from sysrel.parameters import formula
from sysrel.parameters.notation import lone_number, plain_signs
from sysrel.parameters.operations import OPERATIONS, operand_counts
from sysrel.parameters.quoting import QUOTED, either, shorten, unquote
from sysrel.parameters.units import (
    NUMBER,
    PLAIN,
    SHORT_UNITS,
    UNITS,
    Unit,
    check_power,
    in_model_unit,
    kind_name,
    unit_named,
)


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
_UNIT = r"(?:[^\W\d]|%)"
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


def _in_unit(digits: str, unit: Unit | None, time_unit: str | None) -> Quantity:
    if unit is None or not unit.power or time_unit is not None:
        return Quantity(in_model_unit(digits, unit, time_unit or "h"), unit and unit.power)
    return Quantity(formula.Measured(digits, unit), unit.power)


def parse(text: str, parameters: Collection[str], time_unit: str | None) -> list[Step]:
    """Without a `time_unit`, times and rates keep their units until a system converts them."""
    try:
        program = _parse(text, parameters, time_unit)
    except ModelError:
        has_parameter = any(word in parameters for word in re.findall(r"[^\W\d]\w*", text))
        if has_parameter or (lone := lone_number(text)) is None:
            raise
        return [_in_unit(*lone, time_unit)]
    # In "5 per million hours" or "5/Mh", no word is a parameter.
    if any(isinstance(step, str) and step not in parameters for step in program):
        lone = lone_number(text)
        return program if lone is None else [_in_unit(*lone, time_unit)]
    return program


def _plain(text: str) -> str:
    """With the notation of print, outside backticks, turned into that of the parser."""
    pieces = re.split(f"({QUOTED})", text)
    for place in range(0, len(pieces), 2):
        # Raised digits directly after a letter are part of a name.
        piece = re.sub(
            r"(?:(?<=[0-9)])|(?=⁻))[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+|[−×·⋅∙]",
            lambda sign: plain_signs(sign[0]),
            pieces[place],
        )
        if re.search(r"(?:[0-9.]\s*\*\s*10-[0-9]|(?:\*|\A)\s*10-(?:[3-9]|1[0-2])\b)", piece):
            raise ModelError(
                say(
                    "'{text}' may have lost a raised exponent; write it like 2.5e-6, or put "
                    "spaces round the minus",
                    text=shorten(text),
                )
            )
        if re.match(r"\s*[0-9.,]+\s*\*\s*10\+[3-9](?![0-9.,])", piece):
            raise ModelError(
                say(
                    "'{text}' may have lost a raised exponent; write it like 2.5e6, or put spaces "
                    "round the plus",
                    text=shorten(text),
                )
            )
        if not re.search(r"\w\s*\(", text):
            piece = re.sub(
                r"(?<![\w.,])(0|[0-9]+(?!,[0-9]{3}(?![0-9]))),(?=[0-9]+(?![0-9,.]))", r"\1.", piece
            )
        # A power binds tighter than the unit after it, and h^-1 is a unit.
        piece = re.sub(
            rf"(?<![\w.^])10\s*(?:\^|\*\*)\s*([-+]?[0-9]{{1,3}})(?=\s*(?!per\b){_UNIT})",
            r"1e\1",
            piece,
        )
        piece = re.sub(
            rf"(?<=[0-9])\s+({_UNIT}+)\s*(?:\^|\*\*)\s*(?:-1|\(-1\))(?![0-9.])", r" per \1", piece
        )
        pieces[place] = re.sub(r"(?<=[0-9])\s+1/(?=[^\W\d])", "/", piece)
    return "".join(pieces)


def _parse(text: str, parameters: Collection[str], time_unit: str | None) -> list[Step]:
    tokens = [*_tokens(_plain(text), parameters), ("end", "")]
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
                    raise ModelError(unknown(say("function"), shorten(spelt), _FUNCTIONS))
                place += kind == "word"
                waiting.append("(")
                calls.append(Call(spelt, 1))
            elif kind == "number":
                unit = None
                if after_kind == "word" and after != "per":
                    unit, place = _unit(after), place + 1
                program.append(_in_unit(spelt, unit, time_unit))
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
    if (unit := unit_named(word)) is None:
        raise ModelError(
            say(
                "unknown unit '{text}'; use one of {names}",
                text=shorten(word),
                names=", ".join(SHORT_UNITS),
            )
        )
    return unit


def _named(
    kind: str, spelt: str, before: str, parameters: Collection[str], time_unit: str | None
) -> Step:
    name = unquote(spelt) if kind == "quoted" else spelt
    unit = UNITS.get(spelt.lower()) if name in parameters else unit_named(spelt)
    if unit is not None and unit.power > 0 and before in ("/", "per"):
        if before == "/" and name in parameters:
            raise ModelError(
                say(
                    "'/{name}' could mean the unit or the parameter; write 'per {name}' for the "
                    "unit, or '/({name})' for the parameter",
                    name=name,
                )
            )
        return _in_unit("1", unit, time_unit)
    if spelt == "time" and name not in parameters:
        return Quantity(formula.TIME, 1, is_timed=True)
    return name


def _not_a_number(text: str) -> ModelError:
    advice = say("write it like 0.95, 1e-5, 2 y, 40 fpmh or 2 * a_parameter")
    if re.search(r"\d[, ']\d", text):
        advice = say("write a decimal point, and nothing between thousands")
    return ModelError(say("'{text}' is not a number; {advice}", text=shorten(text), advice=advice))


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
        wanted = either(map(str, counts)) if counts else say("one or more")
        raise ModelError(
            say_count(
                "{operation} has {count} argument; give it {wanted}",
                "{operation} has {count} arguments; give it {wanted}",
                len(operands),
                operation=operation,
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
    if operation == "pow" and powers[1]:
        raise ModelError(say("an exponent has a unit; put the number with its power in brackets"))
    if operation in ("pow", "sqrt"):
        exponent = operands[1].value if operation == "pow" else 0.5
        power = (powers[0] or 0) * float(exponent)
        return int(power) if powers[0] and power.is_integer() else None
    if (wanted := argument_powers(operation, len(powers))) is not None:
        for place, (given, needed) in enumerate(zip(powers, wanted, strict=True), 1):
            if given not in (None, needed):
                raise ModelError(
                    say(
                        "argument {place} of {operation} is {given}; give {wanted}",
                        place=place,
                        operation=operation,
                        given=kind_name(given or 0),
                        wanted=kind_name(needed),
                    )
                )
        return PLAIN
    known = sorted({power for power in powers[operation == "ite" :] if power is not None})
    if len(known) > 1:
        raise ModelError(
            say(
                "{first} and {second} cannot be added or compared; check the units",
                first=kind_name(known[0]),
                second=kind_name(known[1]),
            )
        )
    if operation in ("add", "sub", "neg", "abs", "min", "max", "mod", "ite"):
        return known[0] if known else None
    return None


def number_from(
    what: str, text: str, power: int | None, parameters: Mapping[str, float] | None = None
) -> float:
    """Text given in Python, where the system's unit of time is not known yet."""
    known = parameters or {}
    try:
        program = parse(text, known, None)
        if missing := [step for step in program if isinstance(step, str) and step not in known]:
            raise (
                ModelError(unknown(say("parameter"), missing[0], known))
                if known
                else _not_a_number(text)
            )
        named = {name: Quantity(each, getattr(each, "power", None)) for name, each in known.items()}
        found = evaluate(program, named)
    except ModelError as error:
        raise ModelError(say("{what}: {problem}", what=what, problem=error)) from None
    check_power(what, text, found.power, power)
    if found.is_timed and parameters is None:
        raise ModelError(say("{what} depends on time; only an unreliability may", what=what))
    if (
        isinstance(found.value, formula.Formula)
        and not found.is_timed
        and len(program) > len(named)
    ):
        found.value.power = found.power
    return found.value
