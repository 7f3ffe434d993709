"""The `parameters` section."""

from typing import TYPE_CHECKING

from sysrel.errors import ModelError
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Readers, Reading, as_node, number_of, numbers_of
from sysrel.formats.order import used_first
from sysrel.formats.units import PLAIN
from sysrel.messages import say
from sysrel.parameters.formula import Parameter, formulas_in

if TYPE_CHECKING:
    from sysrel.parameters.uncertainty import Uncertainty

PARAMETER_KEYS: Readers = {"value": as_node, "uncertainty": as_node, "label": Reading.text}


def uncertainty_keys(power: int | None) -> Readers:
    return {
        "law": Reading.word,
        **dict.fromkeys(("error_factor", "shape", "alpha", "beta"), number_of(PLAIN)),
        **dict.fromkeys(("sd", "low", "high"), number_of(power)),
        "edges": numbers_of(power),
        "weights": numbers_of(PLAIN),
    }


def read_parameters(reading: Reading, section: Node) -> dict[str, Parameter]:
    """Parameters may use one another, in any order."""
    entries = reading.entries("parameters", section)
    numbers = reading.numbers
    numbers.declare(entries)
    uses = {name: _uses(reading, node) for name, node in entries.items()}

    def on_cycle(name: str, way: str) -> None:
        message = say(
            "parameter '{name}' depends on itself ({way}); give one of these a number",
            name=name,
            way=way,
        )
        reading.problems.add(message, reading.where_key(entries[name]))

    for name in used_first(uses, on_cycle):
        with reading.at(entries[name]):
            _define(reading, name, entries[name])
    found = ((name, numbers.values.get(name)) for name in entries if name not in numbers.timed)
    return {name: value for name, value in found if isinstance(value, Parameter)}


def _uses(reading: Reading, node: Node) -> list[str]:
    names: list[str] = []
    pending = [node]
    while pending:
        value = pending.pop().value
        if isinstance(value, dict):
            pending += [each for key, each in value.items() if key not in ("label", "law")]
        elif isinstance(value, list):
            pending += value
        else:
            try:
                names += reading.numbers.names_in(value.strip())
            except ModelError:
                continue  # Reported when the parameter is defined.
    return names


def _define(reading: Reading, name: str, node: Node) -> None:
    numbers = reading.numbers
    if not name.strip() or name.replace(".", "", 1).isdigit():
        raise ModelError(
            say("'{name}' cannot name a parameter; start the name with a letter", name=name)
        )
    given = {"value": node}
    if isinstance(node.value, dict):
        given = reading.fields(f"parameter '{name}'", node, PARAMETER_KEYS)
    value, power, is_timed = None, None, False
    if "value" in given:
        value, power, is_timed = numbers.measure(name, reading.text(name, given["value"]), None)
    spread = None
    if "uncertainty" in given:
        spread, power = _uncertainty(reading, given["uncertainty"], power)
        value = spread.own_mean if value is None else value
    if value is None:
        raise ModelError(say("parameter '{name}' lacks value; add that", name=name))
    if is_timed and spread is not None:
        raise ModelError(
            say("'{name}' depends on time and cannot be uncertain; make its inputs so", name=name)
        )
    if is_timed:
        numbers.timed.add(name)
    else:
        value = Parameter(name, value, spread, label=str(given.get("label", "")))
    numbers.values[name] = value
    if power is not None:
        numbers.powers[name] = power


def _uncertainty(
    reading: Reading, node: Node, power: int | None
) -> tuple["Uncertainty", int | None]:
    from sysrel.parameters.uncertainty import Uncertainty

    for key, each in reading.entries("uncertainty", node).items():
        if power is None and key in ("sd", "low", "high"):
            power = reading.numbers.measure(key, reading.text(key, each), None)[1]
    given = reading.fields("uncertainty", node, uncertainty_keys(power), ["law"])
    for formula in formulas_in(given):
        if isinstance(formula, Parameter) and formula.uncertainty is not None:
            raise ModelError(
                say("a spread cannot use the uncertain '{name}'; give a number", name=formula.name)
            )
    return Uncertainty(**given), power
