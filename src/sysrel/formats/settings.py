"""Notes on a parameter's new value, where it may not do what its author means."""

import re
from collections.abc import Iterable
from dataclasses import replace

from sysrel.errors import ModelError, listing
from sysrel.formats.quantities import Numbers
from sysrel.messages import say, unit_name
from sysrel.model.model import Model
from sysrel.parameters.units import TIME

_DIGITS = re.compile(r"\s*[0-9.,_]+(?:[eE][-+]?[0-9]+)?")


def with_unit_notes(model: Model, settings: Iterable[tuple[str, object]]) -> Model:
    """Whoever wrote `interval: 3 y` may well mean years by `--set interval=1`."""
    bare = (name for name, text in settings if isinstance(text, str) and _is_bare(model, text))
    if not (names := [name for name in dict.fromkeys(bare) if model.time_powers.get(name)]):
        return model
    from sysrel.formats.entered import Entered

    entered, unit = Entered(model), model.time_unit
    notes = [
        say(
            "The new value of '{name}' has no unit, so it is in {unit}. The file has {text}; if "
            "you mean that unit, write it after the number.",
            name=name,
            unit=unit_name(unit if model.time_powers[name] == TIME else f"1/{unit}"),
            text=text,
        )
        for name in names
        if _has_another_unit(model, text := entered.parameter_value(name))
    ]
    return replace(model, notes=tuple(dict.fromkeys([*model.notes, *notes])))


def with_unused_notes(model: Model, names: Iterable[str]) -> Model:
    # A range such as pump[1..n] uses its parameter before the model is built.
    if model.template is not None:
        return model
    used = model.used_parameters()
    if not (unused := [name for name in names if name not in used]):
        return model
    note = say(
        "A new value for {names} changes nothing, since no part of the model uses it.",
        names=listing(unused),
    )
    return replace(model, notes=tuple(dict.fromkeys([*model.notes, note])))


def _is_bare(model: Model, text: str) -> bool:
    found = _measured(model, text)
    return found is not None and found[0] != 0 and found[1] is None


def _has_another_unit(model: Model, text: str) -> bool:
    whole, digits = _measured(model, text), _DIGITS.match(text)
    if whole is None or not whole[1]:
        return False
    number = digits and _measured(model, digits[0])
    return not number or number[0] != whole[0]


def _measured(model: Model, text: str) -> tuple[float, int | None] | None:
    try:
        return Numbers(model.time_unit).measure("", text, None)[:2]
    except ModelError:
        return None
