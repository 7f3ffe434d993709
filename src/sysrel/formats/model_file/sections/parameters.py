"""The `parameters` section."""

from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.model_file.sections.section import NUMBERS, Draft, Section
from sysrel.formats.order import used_first
from sysrel.messages import say
from sysrel.parameters.keys import A_NUMBER, LABEL, Key, Number, by_name
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import formulas_in
from sysrel.parameters.uncertainty import ARGUMENTS, Uncertainty

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing


def _uncertainty_keys(power: int | None) -> tuple[Key, ...]:
    """For a parameter that measures `power`."""
    own = Number(power)
    return (
        Key("law", "name", say("One of {laws}.", laws=", ".join(ARGUMENTS)), required=True),
        Key("error_factor", A_NUMBER, say("Lognormal: the 95th percentile over the median.")),
        Key("shape", A_NUMBER, say("Gamma: the shape.")),
        Key("alpha", A_NUMBER, say("Beta: the first shape.")),
        Key("beta", A_NUMBER, say("Beta: the second shape.")),
        Key("sd", own, say("Normal: the standard deviation.")),
        Key("low", own, say("Uniform: the lower end.")),
        Key("high", own, say("Uniform: the upper end.")),
        Key(
            "edges",
            "list",
            say("Histogram: the edges of the bins."),
            inner=(Key("", own),),
            may_be_lone=True,
        ),
        Key(
            "weights",
            "list",
            say("Histogram: a weight for each bin."),
            inner=(Key("", A_NUMBER),),
            may_be_lone=True,
        ),
    )


_SPREAD_KEYS = by_name(_uncertainty_keys(None))
_KEYS = (
    Key("value", Number(None), say("The value; with uncertainty, the mean."), is_raw=True),
    Key(
        "uncertainty",
        "mapping",
        say("The spread about the value."),
        inner=(
            _SPREAD_KEYS["law"]._replace(kind="choice", words=tuple(ARGUMENTS)),
            *_uncertainty_keys(None)[1:],
        ),
        is_raw=True,
    ),
    LABEL,
)


def _read(draft: Draft, section: Node) -> dict[str, Parameter]:
    """Parameters may use one another, in any order."""
    reading = draft.reading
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
        given = reading.fields(say("parameter '{name}'", name=name), node, by_name(_KEYS))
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


def _uncertainty(reading: Reading, node: Node, power: int | None) -> tuple[Uncertainty, int | None]:
    for key, each in reading.entries("uncertainty", node).items():
        if power is None and key in ("sd", "low", "high"):
            power = reading.numbers.measure(key, reading.text(key, each), None)[1]
    given = reading.fields("uncertainty", node, by_name(_uncertainty_keys(power)))
    for formula in formulas_in(given):
        if isinstance(formula, Parameter) and formula.uncertainty is not None:
            raise ModelError(
                say("a spread cannot use the uncertain '{name}'; give a number", name=formula.name)
            )
    return Uncertainty(**given), power


def _write(writing: "Writing") -> dict[str, Any]:
    """Writing one parameter may show that it uses others."""
    written: dict[str, Any] = {}
    while pending := {
        name: parameter
        for name, parameter in (writing.model.parameters | writing.number.parameters).items()
        if name not in written
    }:
        written |= {name: _written(writing, parameter) for name, parameter in pending.items()}
    return written


def _written(writing: "Writing", parameter: Parameter) -> Any:
    keys: dict[str, Any] = {"value": writing.number(parameter.operands[0])}
    if (spread := parameter.uncertainty) is not None:
        names = "law", *ARGUMENTS[spread.law]
        keys["uncertainty"] = writing.fields(spread, map(_SPREAD_KEYS.__getitem__, names))
    keys |= writing.fields(parameter, [LABEL])
    return keys if len(keys) > 1 else keys["value"]


_PARAMETER = Key("", "either", inner=(Key("", Number(None)), Key("", "mapping", inner=_KEYS)))
SECTIONS = (
    Section(
        Key(
            "parameters",
            "table",
            say("Named numbers, usable wherever a number is."),
            inner=(_PARAMETER,),
        ),
        _read,
        _write,
        NUMBERS,
    ),
)
