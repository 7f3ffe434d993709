"""Structures as the model file's diagrams."""

import re
from collections import Counter
from typing import Any, assert_never

from sysrel.errors import UnsupportedError
from sysrel.formats.logic import KEYWORDS
from sysrel.formats.model_file.networks import ENDS, reached_from
from sysrel.formats.model_file.number_text import NumberWriter
from sysrel.formats.names import listed, quote, unused_name
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dynamic_gates import Priority, SpareGate
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import Model
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.parameters.keys import differs

_OR, _AND, _NOT = range(3)
"""How tightly each binds."""


def _word(name: str) -> str:
    is_plain = re.fullmatch(r"\w+(?:[-.#]\w+)*", name) and name.lower() not in KEYWORDS
    return name if is_plain else quote(name)


def described(diagram: Diagram) -> dict[str, Any]:
    keys = {"label": diagram.label, "attributes": dict(diagram.attributes)}
    return {key: value for key, value in keys.items() if value}


class DiagramWriter:
    """`unnamed` gives a name to each structure that has none but cannot be written in place."""

    def __init__(self, model: Model, number: NumberWriter) -> None:
        self._number = number
        self._taken = {*model.blocks, *model.diagrams}
        self.unnamed: dict[Structure, str] = {}
        uses: Counter[Structure] = Counter()
        for node in walk(*model.roots()):
            for part in node.parts:
                uses[part] += 1
                is_inline = isinstance(node, Diagram) or (
                    isinstance(node, Gate | Priority) and isinstance(part, Gate | Constant)
                )
                is_shared = uses[part] > 1 and bool(part.parts)
                if not isinstance(part, Block | Diagram) and (is_shared or not is_inline):
                    self._name(part)
        self.used = uses.keys()
        for root in model.section_roots():
            if root in uses and not isinstance(root, Block | Diagram):
                self._name(root)

    def _name(self, node: Structure) -> None:
        if node not in self.unnamed:
            self.unnamed[node] = unused_name(f"group{len(self.unnamed) + 1}", self._taken)
            self._taken.add(self.unnamed[node])

    def name_of(self, node: Structure) -> str | None:
        return node.name if isinstance(node, Block | Diagram) else self.unnamed.get(node)

    def reference(self, node: Structure) -> Any:
        """The structure's name if it has one, and otherwise the structure itself."""
        name = self.name_of(node)
        return self.definition(node) if name is None else _word(name)

    def definition(self, node: Structure) -> Any:
        """Text, or a mapping."""
        if isinstance(node, Diagram):
            is_logic = isinstance(node.body, Gate | Constant) or self.name_of(node.body)
            if node.fault and is_logic:
                return {"fault": self._expression(node.body, fault=True), **described(node)}
            body = self.reference(node.body)
            if isinstance(body, dict):
                return body | described(node)
            return {"logic": body, **described(node)} if described(node) else body
        if isinstance(node, Gate | Constant):
            return self._expression(node, fault=False, opens=True)
        if isinstance(node, Network):
            return self._network(node)
        if isinstance(node, Priority):
            members = ", ".join(self._expression(each, fault=True) for each in node.members)
            return {"fault": f"{node.kind}{'_exclusive' * node.is_exclusive}({members})"}
        if not isinstance(node, Standby | LoadSharing | SpareGate):
            raise UnsupportedError(
                say("the model file cannot hold {node}; build it from gates", node=repr(node))
            )
        units = [listed(self.name_of(unit) or "") for unit in node.units]
        if isinstance(node, SpareGate):
            return {"spare_gate": units}
        if isinstance(node, LoadSharing):
            factors = [self._number(factor) for factor in node.factors]
            return {"load_sharing": units, "factors": factors, "needed": self._number(node.needed)}
        keys: dict[str, Any] = {"standby": units}
        if node.switch is not None:
            keys["switch"] = self.reference(node.switch)
        for key, value in ("switch_success", node.switch_success), ("active", node.active):
            if differs(value, 1):
                keys[key] = self._number(value)
        return keys

    def _expression(self, root: Structure, *, fault: bool, opens: bool = False) -> str:
        """With `opens`, the root is written out even though it has a name."""
        pieces: list[str] = []
        pending: list[str | tuple[Structure, int]] = [(root, _OR)]
        while pending:
            if isinstance(item := pending.pop(), str):
                if item == "~xor(" and pieces[-1:] == ["~"]:
                    pieces[-1] = "xor("
                else:
                    pieces.append(item)
                continue
            node, binding = item
            if (name := self.name_of(node)) is not None and not (opens and node is root):
                pieces.append(_word(name))
            elif isinstance(node, Constant):
                word = "true" if node.works != fault else "false"
                pieces.append(word + "()" * (word in self._taken))
            else:
                assert isinstance(node, Gate)
                pending += reversed(self._gate(node, binding, fault))
        return "".join(pieces)

    def _gate(self, gate: Gate, binding: int, fault: bool) -> list[str | tuple[Structure, int]]:
        count = len(gate.members)
        if count == 1 and gate.kind in ("series", "parallel", "xor"):
            return [(gate.members[0], binding)]
        joint, end, inner = ", ", ")", _OR
        match gate.kind:
            case "not":
                return ["~", (gate.members[0], _NOT)]
            case "atleast":
                k: float = getattr(gate.k, "source", gate.k)
                start = f"atleast({self._number(count + 1 - k if fault else k)}, "
            case "xor":
                start = "~xor(" if fault and count % 2 == 0 else "xor("
            case "series" | "parallel":
                joint, own = (" & ", _AND) if (gate.kind == "series") != fault else (" | ", _OR)
                start, end = ("(", ")") if binding > own else ("", "")
                inner = own + 1
            case _:
                assert_never(gate.kind)
        items: list[str | tuple[Structure, int]] = [start]
        for member in gate.members:
            items += [(member, inner), joint]
        return [*items[:-1], end]

    def _network(self, network: Network) -> dict[str, Any]:
        arcs = [link[:2] for link in network.links]
        arcs += [(link.target, link.source) for link in network.links if not link.one_way]
        has_usual_ends = (
            network.terminals == ENDS
            and all(network.nodes[end] is None and end not in self._taken for end in ENDS)
            and "out" in reached_from("in", arcs)
        )
        names, texts = self._node_names(network)
        chains = [
            f"{texts[link.source]} {self._arrow(link.element, link.one_way)} {texts[link.target]}"
            for link in network.links
        ]
        linked = {end for arc in arcs for end in arc}
        keys: dict[str, Any] = {"network": chains + [texts[n] for n in names if n not in linked]}
        junctions = [names[node] for node, part in network.nodes.items() if part is None]
        if junctions := [name for name in junctions if not (has_usual_ends and name in ENDS)]:
            keys["junctions"] = [listed(name) for name in junctions]
        if not has_usual_ends:
            keys["terminals"] = [listed(names[terminal]) for terminal in network.terminals]
        if places := {names[node]: [x, y] for node, x, y in network.coordinates if node in names}:
            keys["coordinates"] = places
        return keys

    def _node_names(self, network: Network) -> tuple[dict[str, str], dict[str, str]]:
        """Each node's name in the file, which is its block's, and that name as it is written."""
        names, texts, drawn = {}, {}, Counter[str]()
        taken = set(self._taken)
        for node, part in network.nodes.items():
            name = unused_name(node, taken) if part is None else self.name_of(part) or ""
            taken.add(name)
            drawn[name] += 1
            copy = f"@{drawn[name]}" if drawn[name] > 1 else ""
            names[node], texts[node] = name + copy, _in_chain(name) + copy
        return names, texts

    def _arrow(self, element: Structure | None, one_way: bool) -> str:
        if element is None:
            return "->" if one_way else "--"
        return f"-[{_in_chain(self.name_of(element) or '')}]-" + ">" * one_way


def _in_chain(name: str) -> str:
    return name if re.fullmatch(r"\w+(?:[- #]\w+)*", name) else quote(name)
