"""A model's inputs as tables, so that a reviewer can tick each one."""

from collections.abc import Iterator, Sequence
from typing import Any

from sysrel.errors import Error
from sysrel.formats.entered import Entered, as_text
from sysrel.formats.model_file.sections import FILES
from sysrel.messages import joined, say, unit_name
from sysrel.model.block import Block
from sysrel.model.model import SECTIONS, Model, blocks_in
from sysrel.model.structure import Structure
from sysrel.render.describe import data_of
from sysrel.render.inputs import DIGITS, is_fault_tree, logic_table, rate_phrase, state_graph_table
from sysrel.render.inputs import without_empty_columns as table
from sysrel.render.numerals import with_decimal_sign
from sysrel.results.table import Cell, Table

_LONGEST_LINE = 80
_SHOWN_ELSEWHERE = ("title", "document", "requirements")
_TITLES = {
    "time_unit": say("Unit of time"),
    "mission_time": say("Mission time"),
    "repair_crews": say("Repair crews"),
    "common_cause": say("Common cause"),
    "dependencies": say("Dependencies"),
    "restrictions": say("Restrictions"),
    "environments": say("Environments"),
    "phases": say("Phases"),
    "design": say("Design"),
    "event_trees": say("Event trees"),
    "alignments": say("Alignments"),
    "ageing": say("Ageing"),
    "demand": say("Demand"),
    "costs": say("Costs"),
    "spare_pools": say("Spare pools"),
}


def input_tables(model: Model, roots: Sequence[Structure], entered: Entered) -> Iterator[Table]:
    blocks = list(blocks_in(*roots).values())
    yield from _blocks(model, blocks, entered, is_fault_tree(roots[0], model.system))
    yield from _parameters(model, entered)
    yield from logic_table(roots, model.system)
    yield from state_graph_table(blocks, model.time_unit)
    rows = [row for name in FILES for row in _section(model, name, entered)]
    columns = [say("Setting"), say("Entry"), say("Value")]
    yield from table(say("Dependence and other settings"), columns, rows)


def _blocks(model: Model, blocks: list[Block], entered: Entered, fault: bool) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for block in blocks:
        keys = entered.block(block)
        used = data_of(block, model.time_unit, fault=fault, digits=DIGITS)
        if (rate := rate_phrase(block, keys, model.time_unit, DIGITS)) is not None:
            used[0] = rate
        given = "\n".join(f"{key}: {text}" if key else text for key, text in (keys or {}).items())
        rows.append(
            [
                block.name,
                block.label,
                say("changed after reading") if entered.is_changed(block) else given,
                "\n".join(map(with_decimal_sign, used)),
                block.source or dict(block.attributes).get("source", ""),
                entered.place_of(block),
            ]
        )
    columns = [say("Block"), say("Label"), say("As entered"), say("As used"), say("Source")]
    yield from table(say("Blocks"), [*columns, say("Line")], rows)


def _parameters(model: Model, entered: Entered) -> Iterator[Table]:
    unit, changed = model.time_unit, set(entered.changed_parameters())
    units = {1: unit_name(unit), -1: unit_name(f"1/{unit}")}
    rows: list[list[Cell]] = []
    for name, value in model.parameters.items():
        given = entered.parameter(name)
        if name in changed:
            given = joined(filter(None, [given, say("changed after reading")]), "; ")
        rows.append(
            [name, value.label, given, float(value), units.get(model.time_powers.get(name, 0), "")]
        )
    columns = [say("Parameter"), say("Label"), say("As entered"), say("As used"), say("Unit")]
    yield from table(say("Parameters"), columns, rows)


def _in_lines(data: Any) -> str:
    """A long entry has a line for each of its keys, and for each key of a long one among them."""
    if len(text := as_text(data)) <= _LONGEST_LINE or not isinstance(data, dict):
        return text
    lines = []
    for key, value in data.items():
        if isinstance(value, dict) and len(as_text(value)) > _LONGEST_LINE:
            lines += [f"{key}:", *(f"• {name}: {as_text(each)}" for name, each in value.items())]
        else:
            lines.append(as_text({key: value}))
    return "\n".join(lines)


def _section(model: Model, name: str, entered: Entered) -> list[list[Cell]]:
    """Any section is listed from its keys, so that a new one needs nothing here."""
    if name not in SECTIONS or name in _SHOWN_ELSEWHERE or getattr(model, name) in (None, (), {}):
        return []
    data: Any
    try:
        data = entered.section(name)
    except Error:  # A model from Python may hold what no file can.
        data = repr(getattr(model, name))
    if isinstance(data, list) and all(isinstance(each, dict) for each in data):
        data = {str(place): each for place, each in enumerate(data, 1)}
    entries = data.items() if isinstance(data, dict) else [("", data)] * (data is not None)
    return [[_TITLES.get(name, name), key, _in_lines(value)] for key, value in entries]
