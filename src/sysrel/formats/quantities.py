"""Numbers as users type them, with units, in a file or on the command line."""

import math
import re
from collections.abc import Mapping

from sysrel.errors import ModelError
from sysrel.formats.names import Speller, look_alike, shorten
from sysrel.messages import say
from sysrel.model.model import Model
from sysrel.numerics.checks import check_fraction, check_not_negative
from sysrel.parameters.units import NUMBER, PLAIN, TIME, UNITS, Unit, check_power, in_model_unit


def plain_number(text: str, power: int | None, time_unit: str) -> tuple[float, int | None] | None:
    """The value and power of a lone number with a fitting unit or none, which needs no parser."""
    found = _PLAIN(text)
    if found is None:
        return None
    digits, over, word = found.groups()
    if word is None:
        return in_model_unit(digits, None, time_unit), None
    unit = UNITS.get(word)
    if unit is None or (over and unit.power != TIME):
        return None
    if over:
        unit = Unit(-unit.power, unit.time_unit)
    if power not in (None, unit.power):
        return None
    return in_model_unit(digits, unit, time_unit), unit.power


_PLAIN = re.compile(rf"({NUMBER})(?: ?(/)?([a-z%]+))?").fullmatch


class Numbers:
    """Reads the numbers of one model, which may name its parameters.

    `values` holds each parameter once it is worked out, and `powers` what it is known to measure.
    """

    def __init__(self, time_unit: str, speller: Speller | None = None) -> None:
        self.time_unit = time_unit
        self.declared: Mapping[str, object] = {}
        self.values: dict[str, float] = {}
        self.powers: dict[str, int] = {}
        self.timed: set[str] = set()
        self._used_as: dict[str, set[int]] = {}
        self._speller = speller or Speller()
        self._shadows_a_unit = False

    def declare(self, names: Mapping[str, object]) -> None:
        self.declared = names
        self._shadows_a_unit = any(name in UNITS for name in names)

    def names_in(self, text: str) -> list[str]:
        if self._plain(text, None):
            return []
        from sysrel.parameters.arithmetic import parse

        program = [text] if self._is_name(text) else parse(text, self.declared, self.time_unit)
        return [step for step in program if isinstance(step, str)]

    def read(self, what: str, text: str, power: int | None, *, timed: bool = False) -> float:
        """The number in the model's unit. It must measure `power`, unless that is None."""
        value, _, is_timed = self.measure(what, text, power)
        if is_timed and not timed:
            raise ModelError(say("{what} depends on time; only an unreliability may", what=what))
        return value

    def measure(self, what: str, text: str, power: int | None) -> tuple[float, int | None, bool]:
        """The value, what it measures if it says, and whether it depends on time."""
        text = text.strip()
        if plain := self._plain(text, power):
            return *plain, False
        from sysrel.parameters.arithmetic import Quantity, Step, evaluate, parse

        try:
            program: list[Step] = [text]
            if not self._is_name(text):
                program = parse(text, self.declared, self.time_unit)
            named = {
                step: Quantity(self._value_of(step), self.powers.get(step), step in self.timed)
                for step in program
                if isinstance(step, str)
            }
            found = evaluate(program, named)
        except ModelError as error:
            raise ModelError(
                each._replace(message=say("{what}: {problem}", what=what, problem=each.message))
                for each in error.problems
            ) from None
        check_power(what, text, found.power, power)
        if not math.isfinite(found.value):
            raise ModelError(
                say(
                    "{what} is '{text}', which is no finite number; check it",
                    what=what,
                    text=shorten(text),
                )
            )
        if len(program) == 1 and named and power is not None:
            self._used_as.setdefault(next(iter(named)), set()).add(power)
        return found

    def known_powers(self) -> dict[str, int]:
        """What each parameter measures, by its unit or else by the one way in which it is used."""
        used = {name: min(powers) for name, powers in self._used_as.items() if len(powers) == 1}
        return used | self.powers

    def _plain(self, text: str, power: int | None) -> tuple[float, int | None] | None:
        if self._shadows_a_unit and "/" in text:
            return None
        return plain_number(text, power, self.time_unit)

    def _is_name(self, text: str) -> bool:
        return text in self.declared and not re.search(r"[*/+^()`]| - ", text)

    def _value_of(self, name: str) -> float:
        if name in self.values:
            return self.values[name]
        if name in self.declared:
            raise ModelError([])  # Its own definition has been reported.
        if not self.declared:
            raise ModelError(
                say(
                    "'{text}' is not a number or a parameter; give a number",
                    text=shorten(name),
                )
            )
        raise ModelError(self._speller.unknown(say("parameter"), name, self.declared))


def parse_time(text: str, time_unit: str) -> float:
    """A time such as "1000" or "2y", in `time_unit`."""
    time = Numbers(time_unit).read(say("the time"), text, TIME)
    check_not_negative(say("the time"), time)
    return time


def parse_fraction(text: str) -> float:
    """A number from 0 to 1, such as "0.9" or "90%"."""
    fraction = Numbers("h").read(say("the fraction"), text, PLAIN)
    if 1 < fraction < 100 and "%" not in text:
        raise ModelError(
            say(
                "{number:.15g} is more than 1; for a percentage, write {number:.15g}%",
                number=fraction,
            )
        )
    check_fraction(say("the fraction"), fraction)
    return fraction


def parse_setting(model: Model, name: str, text: str) -> float:
    """A new value for a parameter, in the model's unit."""
    if name not in model.parameters and (
        hint := look_alike(say("parameter"), name, model.parameters)
    ):
        raise ModelError(hint, model.where)
    model.require_parameters([name])
    return Numbers(model.time_unit).read(name, text, model.time_powers.get(name))
