"""A sweep of a named parameter, or of any number in a block's data."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from itertools import count

from sysrel.analysis.measures.sweep import Sweep
from sysrel.errors import ModelError
from sysrel.formats.names import Speller
from sysrel.messages import joined, say
from sysrel.model.model import Model
from sysrel.studio.building.values import get, put
from sysrel.studio.edits import LIFE_KEYS
from sysrel.studio.questions.cells import cells_of, columns, title_with_unit
from sysrel.studio.questions.question import Asked
from sysrel.studio.splicing import Source, entries
from sysrel.system.base import study_of


def sweepable(model: Model, text: str) -> dict[str, str]:
    """A parameter goes by its name, and a block's number by its entries and its key, as JSON."""
    found = {name: name for name in model.parameters}
    written = entries(entries(Source(text).root).get("blocks"))
    cells = {entry: cells_of(node) for entry, node in written.items()}
    ties = _tied(model, list(cells))
    for entry, own in cells.items():
        for key, value in own.items():
            column = columns().get(key)
            is_number = column is not None and column.power is not None
            if is_number and not key.startswith("attributes.") and re.match(r"[\d.]", value):
                title = title_with_unit(key, model.time_unit)
                alike = [each for each in ties[entry] if cells[each].get(key) == value]
                # The members of a common cause have one life, so theirs changes only together.
                is_life = key.partition(".")[0] in LIFE_KEYS
                for some in [alike] if is_life else [alike, [entry]]:
                    found[json.dumps([*some, key])] = joined([", ".join(some), title], ": ")
    return found


def _tied(model: Model, keys: list[str]) -> dict[str, list[str]]:
    """For each entry, those that common causes tie to it, and itself."""
    ties = {key: [key] for key in keys}
    entry_of: dict[str, str] = {}
    for key in keys if model.common_cause else ():
        # A range that a parameter sizes has no names of its own.
        with suppress(ModelError):
            entry_of |= dict.fromkeys(Speller().names(key), key)
    for group in model.common_cause:
        tied = {each for name in group.members for each in ties.get(entry_of.get(name, ""), ())}
        in_order = [key for key in keys if key in tied]
        ties |= dict.fromkeys(tied, in_order)
    return ties


def swept(asked: Asked) -> Sweep:
    name, values, time = (asked.values[key] for key in ("parameter", "values", "time"))
    model = study_of(asked.system).model
    if name in model.parameters:
        return asked.system.sweep(name, values, time)
    if (title := sweepable(model, asked.text).get(name)) is None:
        raise ModelError(say("the model no longer has this value; choose another"))
    *alike, key = json.loads(name)
    paths = [("blocks", entry, *key.split(".")) for entry in alike]
    free = next(name for n in count(1) if (name := f"value{n}") not in asked.text)
    text = put(asked.text, ("parameters", free), get(asked.text, paths[0]))
    for path in paths:
        text = put(text, path, free)
    try:
        return replace(asked.load(text).sweep(free, values, time), parameter=title)
    except ModelError as error:
        raise ModelError(str(error.problems[0].message).replace(free, str(title))) from None
