"""A model's inputs as tables, so that a reviewer can check each one."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from sysrel.messages import joined, say
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import Model
from sysrel.model.network import Network
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.render.describe import data_of, number
from sysrel.results.table import Cell, Table

_DIGITS = 6
_MOST_ROWS, _MOST_CHARACTERS_IN_A_TABLE, _LONGEST_CELL = 5000, 900_000, 4000


def tables(model: Model, structure: Structure) -> Iterator[Table]:
    nodes = list(walk(structure))
    unit = model.time_unit
    blocks = [node for node in nodes if isinstance(node, Block)]
    is_fault_tree = getattr(structure, "fault", False)
    yield from _table(
        say("Blocks"),
        [say("Block"), say("Label"), say("Data")],
        [
            [b.name, b.label, "; ".join(data_of(b, unit, fault=is_fault_tree, digits=_DIGITS))]
            for b in blocks
        ],
    )
    yield from _table(
        say("Logic"), [say("Name"), say("Label"), say("Meaning")], _logic(nodes, is_fault_tree)
    )
    moves: list[list[Cell]] = [
        [block.name, _state(block.life, a), _state(block.life, b), float(rate)]
        for block in blocks
        if isinstance(block.life, StateGraph)
        for a, b, rate in block.life.transitions
    ]
    yield from _table(
        say("State graphs"),
        [say("Block"), say("From"), say("To"), say("Rate (1/{unit})", unit=unit)],
        moves,
    )
    groups = [
        [
            group.name,
            ", ".join(group.members),
            f"{kind} {', '.join(number(f, _DIGITS) for f in factors)}",
        ]
        for group in model.common_cause
        for kind in ("beta", "mgl", "alpha", "phi")
        if (given := getattr(group, kind)) not in (None, ())
        for factors in [given if isinstance(given, tuple) else [given]]
    ]
    yield from _table(say("Common cause"), [say("Group"), say("Members"), say("Factors")], groups)
    values: list[list[Cell]] = [[name, p.label, float(p)] for name, p in model.parameters.items()]
    if model.repair_crews is not None:
        values.append([say("repair crews"), "", model.repair_crews])
    yield from _table(
        say("Parameters, with time in {unit}", unit=unit),
        [say("Parameter"), say("Label"), say("Value")],
        values,
    )


def _state(graph: StateGraph, name: str) -> str:
    marks = [
        say("up") if name in graph.up else say("down"),
        *[say("start")] * (name == graph.start),
    ]
    return f"{name} ({joined(marks, ', ')})"


def _table(title: str, columns: list[str], rows: Sequence[Sequence[Cell]]) -> Iterator[Table]:
    """Without its empty columns, and cut short where it would swell the page."""
    kept = [place for place in range(len(columns)) if any(row[place] != "" for row in rows)]
    shown, size = [], 0
    for row in rows[:_MOST_ROWS]:
        cells = [_shortened(row[place]) for place in kept]
        if (size := size + len(str(cells))) > _MOST_CHARACTERS_IN_A_TABLE:
            break
        shown.append(cells)
    if len(shown) < len(rows):
        title = say(
            "{title}: the first {shown:,} of {all:,}", title=title, shown=len(shown), all=len(rows)
        )
    if shown:
        yield Table(title, [columns[place] for place in kept], shown)


def _shortened(cell: Cell) -> Cell:
    return cell[:_LONGEST_CELL] + " …" if isinstance(cell, str) and cell[_LONGEST_CELL:] else cell


def _logic(nodes: list[Structure], fault: bool) -> list[list[Cell]]:
    """A row for each named diagram, the top first. With `fault`, names stand for failures."""
    words: dict[Structure, str] = {}
    rows: list[list[Cell]] = []

    def meaning(node: Structure) -> str:
        return (
            say("fails when: {logic}", logic=words[node])
            if fault
            else say("works when: {logic}", logic=words[node])
        )

    for node in nodes:
        if isinstance(node, Diagram):
            rows.append([node.name, node.label, meaning(node.body)])
        if isinstance(node, Block | Diagram):
            words[node] = node.name
        else:
            words[node] = str(_phrase(node, words, fault))[: _LONGEST_CELL + 1]
    if not isinstance(nodes[-1], Block | Diagram):
        rows.append(["system", "", meaning(nodes[-1])])
    return rows[::-1]


def _phrase(node: Structure, words: dict[Structure, str], fault: bool) -> str:
    parts = [words[part] for part in node.parts]
    match node:
        case Gate():
            return _gate_phrase(node, parts, fault)
        case Constant():
            return say("always") if node.works != fault else say("never")
        case Network():
            return _network_phrase(node, words)
        case Standby():
            switch = [] if node.switch is None else [say("switch {name}", name=parts.pop())]
            success = say(
                "changeover succeeds {chance}", chance=number(node.switch_success, _DIGITS)
            )
            details = joined([say("{count} active", count=node.active), *switch, success], "; ")
            return say("standby({units}; {details})", units=", ".join(parts), details=details)
        case LoadSharing():
            return say(
                "load sharing({units}; {count} needed; factors {factors})",
                units=", ".join(parts),
                count=node.needed,
                factors=", ".join(number(factor, _DIGITS) for factor in node.factors),
            )
        case _:
            raise TypeError(node)


def _gate_phrase(gate: Gate, parts: list[str], fault: bool) -> str:
    bracketed = [
        f"({text})"
        if isinstance(part, Gate) and part.kind in {"series", "parallel"} - {gate.kind}
        else text
        for part, text in zip(gate.parts, parts, strict=True)
    ]
    match gate.kind:
        case "atleast":
            count = len(parts) - gate.k + 1 if fault else gate.k
            return say("at least {count} of ({parts})", count=count, parts=", ".join(parts))
        case "xor":
            odd = f"xor({', '.join(parts)})"
            return _negated(odd) if fault and len(parts) % 2 == 0 else odd
        case "not":
            return _negated(bracketed[0])
        case "series" | "parallel":
            word = say("and") if (gate.kind == "series") != fault else say("or")
            return f" {word} ".join(bracketed)
        case _:
            assert_never(gate.kind)


def _negated(text: str) -> str:
    sign = f"{say('not')} "
    return text.removeprefix(sign) if text.startswith(sign) else sign + text


def _network_phrase(network: Network, words: dict[Structure, str]) -> str:
    links = (
        f"{source} {'' if on is None else f'[{words[on]}]'}{'→' if one_way else '—'} {target}"
        for source, target, on, one_way in network.links
    )
    terminals = ", ".join(network.terminals)
    return say(
        "network({terminals} connected over {links})", terminals=terminals, links=", ".join(links)
    )
