"""A model's inputs as tables, so that a reviewer can check each one."""

from collections.abc import Iterator, Sequence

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
        "Blocks",
        ["Block", "Label", "Data"],
        [
            [b.name, b.label, "; ".join(data_of(b, unit, fault=is_fault_tree, digits=_DIGITS))]
            for b in blocks
        ],
    )
    yield from _table("Logic", ["Name", "Label", "Meaning"], _logic(nodes, is_fault_tree))
    moves: list[list[Cell]] = [
        [block.name, _state(block.life, a), _state(block.life, b), float(rate)]
        for block in blocks
        if isinstance(block.life, StateGraph)
        for a, b, rate in block.life.transitions
    ]
    yield from _table("State graphs", ["Block", "From", "To", f"Rate (1/{unit})"], moves)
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
    yield from _table("Common cause", ["Group", "Members", "Factors"], groups)
    values: list[list[Cell]] = [[name, p.label, float(p)] for name, p in model.parameters.items()]
    if model.repair_crews is not None:
        values.append(["repair crews", "", model.repair_crews])
    yield from _table(f"Parameters, with time in {unit}", ["Parameter", "Label", "Value"], values)


def _state(graph: StateGraph, name: str) -> str:
    return f"{name} ({'up' if name in graph.up else 'down'}{', start' * (name == graph.start)})"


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
        title += f": the first {len(shown):,} of {len(rows):,}"
    if shown:
        yield Table(title, [columns[place] for place in kept], shown)


def _shortened(cell: Cell) -> Cell:
    return cell[:_LONGEST_CELL] + " …" if isinstance(cell, str) and cell[_LONGEST_CELL:] else cell


def _logic(nodes: list[Structure], fault: bool) -> list[list[Cell]]:
    """A row for each named diagram, the top first. With `fault`, names stand for failures."""
    words: dict[Structure, str] = {}
    rows: list[list[Cell]] = []
    lead = "fails when: " if fault else "works when: "
    for node in nodes:
        if isinstance(node, Diagram):
            rows.append([node.name, node.label, lead + words[node.body]])
        if isinstance(node, Block | Diagram):
            words[node] = node.name
        else:
            words[node] = _phrase(node, words, fault)[: _LONGEST_CELL + 1]
    if not isinstance(nodes[-1], Block | Diagram):
        rows.append(["system", "", lead + words[nodes[-1]]])
    return rows[::-1]


def _phrase(node: Structure, words: dict[Structure, str], fault: bool) -> str:
    parts = [words[part] for part in node.parts]
    if isinstance(node, Constant):
        return "always" if node.works != fault else "never"
    if isinstance(node, Network):
        return _network_phrase(node, words)
    if isinstance(node, Standby):
        switch = "" if node.switch is None else f"; switch {parts.pop()}"
        success = f"changeover succeeds {number(node.switch_success, _DIGITS)}"
        return f"standby({', '.join(parts)}; {node.active} active{switch}; {success})"
    if isinstance(node, LoadSharing):
        factors = ", ".join(number(factor, _DIGITS) for factor in node.factors)
        return f"load sharing({', '.join(parts)}; {node.needed} needed; factors {factors})"
    assert isinstance(node, Gate)
    if node.kind == "atleast":
        return f"at least {len(parts) - node.k + 1 if fault else node.k} of ({', '.join(parts)})"
    if node.kind == "xor":
        return f"{'not ' * (fault and len(parts) % 2 == 0)}xor({', '.join(parts)})"
    for place, part in enumerate(node.parts):
        if isinstance(part, Gate) and part.kind in {"series", "parallel"} - {node.kind}:
            parts[place] = f"({parts[place]})"
    if node.kind == "not":
        return f"not {parts[0]}".removeprefix("not not ")
    return (" and " if (node.kind == "series") != fault else " or ").join(parts)


def _network_phrase(network: Network, words: dict[Structure, str]) -> str:
    links = (
        f"{source} {'' if on is None else f'[{words[on]}]'}{'→' if one_way else '—'} {target}"
        for source, target, on, one_way in network.links
    )
    return f"network({', '.join(network.terminals)} connected over {', '.join(links)})"
