"""A model's logic and data in words, and tables that are cut short where they would swell."""

from collections.abc import Iterator, Mapping, Sequence
from typing import assert_never

from sysrel.distributions.elementary import Exponential
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import joined, say, unit_name
from sysrel.model.block import Block
from sysrel.model.dynamic_gates import Priority, SpareGate
from sysrel.model.features import CORE, DYNAMIC, EVERY, UPKEEP, Features, Support, described
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import Model
from sysrel.model.network import Network
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.render.numerals import numeral, numerals
from sysrel.results.table import Cell, Table

DIGITS = 6
_MOST_ROWS, _MOST_CHARACTERS_IN_A_TABLE, _LONGEST_CELL = 5000, 900_000, 4000
_LONGEST_MEANING = 600


def listable(model: Model, roots: Sequence[Structure]) -> None:
    """Keys of blocks and sections of the model are listed from their records, whatever they are."""
    by_keys = {
        each
        for each in EVERY
        if each.covers and all(name.startswith(("Block.", "Model.")) for name in each.covers)
    }
    if lacking := Support("", CORE | UPKEEP | DYNAMIC | by_keys).lacking(Features(model, *roots)):
        raise UnsupportedError(
            say("the list of inputs cannot show {what}", what=described(lacking))
        )


def rate_phrase(
    block: Block, entered: Mapping[str, str] | None, unit: str, digits: int
) -> str | None:
    """A constant rate as a rate. None where the life is another, or was entered as a mean."""
    if type(block.life) is not Exponential or "mttf" in (entered or {}):
        return None
    return f"λ {numeral(block.life.rate, digits)}/{unit_name(unit)}"


def is_fault_tree(root: Structure, system: Structure | None) -> bool:
    """The paths of an event tree are no diagram, so the diagrams that they name decide."""
    if root is system or isinstance(root, Diagram):
        return isinstance(root, Diagram) and root.fault
    tops = walk(root, into=lambda each: isinstance(each, Gate))
    return any(isinstance(each, Diagram) and each.fault for each in tops)


def logic_table(roots: Sequence[Structure], system: Structure | None) -> Iterator[Table]:
    """A row for each named diagram, the top first."""
    fault, nodes = is_fault_tree(roots[0], system), list(walk(*roots[::-1]))
    words = _words(nodes, fault)
    rows: list[list[Cell]] = [
        [node.name, node.label, _meaning(words[node.body], fault)]
        for node in reversed(nodes)
        if isinstance(node, Diagram)
    ]
    if roots[0] is system and not isinstance(system, Block | Diagram):
        rows.insert(0, [say("system"), "", _meaning(words[roots[0]], fault)])
    return without_empty_columns(say("Logic"), [say("Name"), say("Label"), say("Meaning")], rows)


def meaning_of(structure: Structure) -> str:
    """When it works or fails, in terms of the named parts just below it."""
    fault = False
    while isinstance(structure, Diagram):
        fault, structure = fault or structure.fault, structure.body
    if isinstance(structure, Network):
        if len(set(structure.terminals)) == len(structure.nodes):
            return say("works when every node can be reached over working links and nodes")
        return say(
            "works when {source} reaches {others} over working links and nodes",
            source=structure.terminals[0],
            others=listing(structure.terminals[1:], 20),
        )
    logic = _words(list(walk(structure)), fault)[structure]
    return _meaning(logic[:_LONGEST_MEANING] + " …" * (len(logic) > _LONGEST_MEANING), fault)


def state_graph_table(blocks: Sequence[Block], unit: str) -> Iterator[Table]:
    moves: list[list[Cell]] = [
        [block.name, _state(block.life, a), _state(block.life, b), float(rate)]
        for block in blocks
        if isinstance(block.life, StateGraph)
        for a, b, rate in block.life.transitions
    ]
    columns = [say("Block"), say("From"), say("To"), say("Rate (1/{unit})", unit=unit)]
    return without_empty_columns(say("State graphs"), columns, moves)


def _state(graph: StateGraph, name: str) -> str:
    marks = [
        say("up") if name in graph.up else say("down"),
        *[say("start")] * (name == graph.start),
    ]
    return f"{name} ({joined(marks, ', ')})"


def without_empty_columns(
    title: str, columns: list[str], rows: Sequence[Sequence[Cell]]
) -> Iterator[Table]:
    """It is also cut short where it would swell the page."""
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


def _meaning(logic: str, fault: bool) -> str:
    return (
        say("fails when: {logic}", logic=logic)
        if fault
        else say("works when: {logic}", logic=logic)
    )


def _words(nodes: list[Structure], fault: bool) -> dict[Structure, str]:
    """With `fault`, names stand for failures."""
    words: dict[Structure, str] = {}
    for node in nodes:
        if isinstance(node, Block | Diagram):
            words[node] = node.name
        else:
            words[node] = str(_phrase(node, words, fault))[: _LONGEST_CELL + 1]
    return words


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
                "changeover succeeds {chance}", chance=numeral(node.switch_success, DIGITS)
            )
            details = joined([say("{count} active", count=node.active), *switch, success], "; ")
            return say("standby({units}; {details})", units=", ".join(parts), details=details)
        case SpareGate():
            return say("spare gate({units})", units=", ".join(parts))
        case Priority():
            failures = parts if fault else [_negated(f"({each})") for each in parts]
            gate = f"{node.kind}{'_exclusive' * node.is_exclusive}({', '.join(failures)})"
            return gate if fault else _negated(gate)
        case LoadSharing():
            return say(
                "load sharing({units}; {count} needed; factors {factors})",
                units=", ".join(parts),
                count=node.needed,
                factors=numerals(node.factors, DIGITS),
            )
        case _:
            raise UnsupportedError(
                say("the list of inputs cannot show {what}", what=type(node).__name__)
            )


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
