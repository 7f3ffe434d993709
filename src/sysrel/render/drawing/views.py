"""The kinds of drawing, each from a structure to a finished figure."""

from collections.abc import Mapping, Sequence

from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.dependencies import Rule
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Diagram, Structure, rewrite, walk
from sysrel.render.drawing.blocks import block_diagram
from sysrel.render.drawing.boxes import Look
from sysrel.render.drawing.dynamic_gates import gate_of, in_rows_below
from sysrel.render.drawing.outline import (
    MOST_NODES_IN_A_GRAPH,
    Part,
    drawable,
    outline,
    repeated_in,
)
from sysrel.render.drawing.states import state_diagram
from sysrel.render.drawing.tree import tree_diagram
from sysrel.render.drawing.wiring import is_wired
from sysrel.render.scene import Figure

VIEWS = {
    "blocks": say("Block diagram"),
    "fault-tree": say("Fault tree"),
    "success-tree": say("Success tree"),
    "paths": say("Minimal paths in parallel"),
    "cuts": say("Minimal cuts in series"),
    "states": say("State graph"),
}
_TREE_TEXT_ROOM = 124.0
_TRANSITIONS_PER_STATE = 8
_MOST_IN_A_MEMBER = 8


def usual_view(structure: Structure) -> str:
    """The view that the structure's author has in mind."""
    while isinstance(structure, Diagram):
        if structure.fault:
            return "fault-tree"
        structure = structure.body
    return "states" if isinstance(getattr(structure, "life", None), StateGraph) else "blocks"


def is_map(structure: Structure) -> bool:
    while isinstance(structure, Diagram):
        structure = structure.body
    return isinstance(structure, Network) and not is_wired(structure)


def draw_structure(structure: Structure, view: str, look: Look, max_blocks: int) -> Figure:
    as_tree = view.endswith("tree")
    top = outline(prepared(structure, view, look), max_blocks, as_tree=as_tree)
    return tree_diagram(top, look) if as_tree else block_diagram(top, look)


def prepared(structure: Structure, view: str, look: Look) -> Structure:
    """The structure that this view shows. The `look` is set for it."""
    look.fault = view == "fault-tree"
    if view.endswith("tree"):
        look.text_room = _TREE_TEXT_ROOM
        structure = rewrite([structure], _network_as_gates)[structure]
    look.repeated = repeated_in(structure)
    return structure


def with_rules(
    body: Figure, structure: Structure, rules: Sequence[Rule], look: Look, max_blocks: int
) -> Figure:
    """Dependencies and restrictions stand under the drawing, each as a gate over its members."""
    look.fault, figures, drawn = True, [], set(walk(structure))
    for gate in map(gate_of, rules[: max_blocks // 2]):
        members = [
            Part(drawable(each), shown_elsewhere=True)
            if each in drawn and each.parts
            else outline(rewrite([each], _network_as_gates)[each], _MOST_IN_A_MEMBER, as_tree=True)
            for each in gate.members
        ]
        figures.append(tree_diagram(Part(gate, members), look, titled=False))
    if len(figures) < len(rules):
        look.used.add("more")
    return in_rows_below(body, figures)


def _network_as_gates(node: Structure) -> Structure:
    if isinstance(node, Network) and len(node.nodes) <= MOST_NODES_IN_A_GRAPH:
        return as_gates(node)
    return node


def draw_states(
    graph: StateGraph, look: Look, max_blocks: int, labels: Mapping[tuple[str, str], str]
) -> Figure:
    states, transitions = len(graph.states), len(graph.transitions)
    if states > max_blocks or transitions > _TRANSITIONS_PER_STATE * max_blocks:
        raise UnsupportedError(
            say(
                "the state graph has {states} states and {transitions} transitions, too many to "
                "read; draw a part with {$system}, or raise {$max_blocks}",
                states=states,
                transitions=transitions,
            )
        )
    return state_diagram(graph, look, labels)


def folding_notes(look: Look) -> Sequence[str]:
    if look.used & {"crowded", "transfer", "more"}:
        return [say("Some parts are folded: draw one with {$system=NAME}, or raise {$max_blocks}.")]
    return []
