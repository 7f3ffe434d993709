"""A model as one Open-PSA file, within what SCRAM accepts of the standard."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING, assert_never

from lxml import etree
from lxml.etree import SubElement

from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError
from sysrel.formats.open_psa.common_cause import MODELS
from sysrel.formats.open_psa.event_tree_xml import Pen, TreeWriter, collected_in, written_trees
from sysrel.formats.open_psa.expression_xml import ExpressionWriter, probability_of
from sysrel.formats.open_psa.identifiers import Identifiers
from sysrel.formats.open_psa.reader import MISSION_TIME_ATTRIBUTE, SYSTEM_ATTRIBUTE
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import (
    CORE,
    CREWS,
    DESIGN,
    ECONOMY,
    ENVIRONMENTS,
    LOAD_SHARING,
    PHASES,
    STANDBY,
    Features,
    Support,
    described,
)
from sysrel.model.model import HOURS_IN, Model
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.structure import Constant, Diagram, Gate, Structure, rewrite, walk
from sysrel.parameters.substitution import parameters_in

if TYPE_CHECKING:
    from sysrel.model.common_cause import CommonCause


def as_open_psa(model: Model) -> bytes:
    _refuse_what_is_lost(model)
    if model.system is None and not model.diagrams and not written_trees(model):
        raise UnsupportedError(
            say("a fault tree needs logic; give the model a system or a diagram")
        )
    if any(isinstance(node, Network) for node in walk(*model.roots())):
        plain = rewrite(model.roots(), lambda n: as_gates(n) if isinstance(n, Network) else n)
        model = model.with_structures(plain)
    root = _Writer(model).root
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


# `probability_of` decides which of a block's own data Open-PSA can hold.
_OPEN_PSA = Support(
    "Open-PSA",
    CORE - ECONOMY - {STANDBY, LOAD_SHARING, ENVIRONMENTS, PHASES, CREWS, DESIGN},
)


def _refuse_what_is_lost(model: Model) -> None:
    lost = _OPEN_PSA.lacking(Features(model, *model.roots()))
    for name, block in model.blocks.items():
        if block.life is not None and isinstance(reason := probability_of(block), str):
            lost.setdefault(reason, []).append(name)
    memberships = Counter(name for group in model.common_cause for name in group.members)
    if shared := [name for name, count in memberships.items() if count > 1]:
        lost[say("blocks in several common-cause groups")] = shared
    for group in model.common_cause:
        members = [model.blocks[name] for name in group.members]
        life = members[0].life
        if life is None or any(member.is_repairable for member in members):
            reason = say("common cause under repair or test, or without data")
            lost.setdefault(reason, []).extend(group.members)
        elif isinstance(life, Distribution) and life.depends_on_time and group.split == "hazard":
            reason = say(
                "common cause that splits the hazard, as it does without `split: probability`"
            )
            lost.setdefault(reason, []).extend(group.members)
    set_by_phases = (n for each in model.alignments.values() for p in each.phases for n in p.works)
    if gates := [n for n in set_by_phases if not isinstance(model.diagrams[n].body, Constant)]:
        lost[say("phases that set other diagrams than house events")] = gates
    if lost:
        raise UnsupportedError(
            say(
                "Open-PSA cannot hold {features}; remove that, or save as .yaml",
                features=reduce(
                    lambda first, second: say("{first}, nor {second}", first=first, second=second),
                    (described({what: names}) for what, names in lost.items()),
                ),
            )
        )


def _storable(text: str) -> str:
    return " ".join(re.sub("[\0-\x1f\ud800-\udfff\ufffe\uffff]", " ", text).split())


def _describe(element: Element, label: str, attributes: Iterable[tuple[str, str]] = ()) -> None:
    if label := _storable(label):
        SubElement(element, "label").text = label
    if kept := [(name, _storable(value)) for name, value in attributes if _storable(value)]:
        holder, names = SubElement(element, "attributes"), Identifiers(())
        for name, value in kept:
            SubElement(holder, "attribute", name=names.fresh(name), value=value)


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        grouped = {name for group in model.common_cause for name in group.members}
        # A group stands outside every tree, so its members cannot be private to one.
        dotted = {name for name in grouped if "." in name}
        self._names = Identifiers({*model.blocks, *model.diagrams} - dotted)
        self._references: dict[Structure, tuple[str, str]] = {}
        self.root = etree.Element("opsa-mef")
        self._data = etree.Element("model-data")
        self._containers: dict[str, Element] = {}

        tops: list[Structure] = [*model.diagrams.values()]
        system = model.system
        collected = collected_in(model)
        if system is None and collected and len(own_tops := model.tops()) == 1:
            # A formula on a path may become a gate, and so one more top.
            (system,) = own_tops.values()
        if isinstance(system, Diagram) and system.name not in model.diagrams:
            tops.append(system)
        elif system is not None and not isinstance(system, Diagram):
            tops.append(system := Diagram(self._names.fresh("system"), system))
            self._references[system] = "gate", system.name
        probabilities = {
            name: probability
            for name, block in model.blocks.items()
            if block.life is not None and not isinstance(probability := probability_of(block), str)
        }
        parameters = model.parameters | parameters_in((probabilities, model.common_cause))
        self._parameter_names = Identifiers(parameters)
        self._expressions = ExpressionWriter(
            HOURS_IN[model.time_unit], lambda parameter: self._parameter_names.of(parameter.name)
        )
        paths = [*model.blocks, *model.diagrams, *parameters]
        self._main_tree = Identifiers({name.partition(".")[0] for name in paths}).fresh("main")

        kept = {SYSTEM_ATTRIBUTE: self._reference_to(system)[1]} if system is not None else {}
        if model.mission_time is not None:
            kept[MISSION_TIME_ATTRIBUTE] = repr(
                float(model.mission_time * HOURS_IN[model.time_unit])
            )
        _describe(self.root, model.title, kept.items())
        self._gates(tops, collected)
        pen = Pen(_describe, self._reference_to, self._expressions.append, self._new_parameter)
        TreeWriter(model, self.root, pen).write()
        for group in model.common_cause:
            self._group(group, probabilities[group.members[0]])
        for name, block in model.blocks.items():
            if name not in grouped:
                element = self._define("basic-event", self._names.of(name), block)
                if name in probabilities:
                    self._expressions.append(element, probabilities[name])
        for name, parameter in parameters.items():
            element = self._define("parameter", self._parameter_names.of(name))
            _describe(element, parameter.label)
            self._expressions.append_definition(element, parameter)
        self.root.append(self._data)

    def _new_parameter(self, wanted: str) -> Element:
        return self._define("parameter", self._parameter_names.fresh(wanted))

    def _container(self, path: str) -> Element:
        if path not in self._containers:
            outer, _, name = path.rpartition(".")
            parent = self._container(outer) if outer else self.root
            tag = "define-component" if outer else "define-fault-tree"
            self._containers[path] = SubElement(parent, tag, name=name)
        return self._containers[path]

    def _define(self, kind: str, identifier: str, source: Block | Diagram | None = None) -> Element:
        path, _, name = identifier.rpartition(".")
        if path:
            element = SubElement(self._container(path), f"define-{kind}", name=name, role="private")
        else:
            parent = self._container(self._main_tree) if kind == "gate" else self._data
            element = SubElement(parent, f"define-{kind}", name=name)
        if source is not None:
            old_name = source.name if source.name != identifier else ""
            origin = [("source", getattr(source, "source", ""))]
            _describe(element, source.label or old_name, [*source.attributes, *origin])
        return element

    def _reference_to(self, node: Structure) -> tuple[str, str]:
        if node not in self._references:
            if isinstance(node, Block | Diagram):
                kind = "basic-event" if isinstance(node, Block) else "gate"
                self._references[node] = kind, self._names.of(node.name)
            elif isinstance(node, Constant):
                name = self._names.fresh("never" if node.works else "always")
                self._house(name, node, None)
                self._references[node] = "house-event", name
            else:
                self._references[node] = "gate", self._names.fresh("gate")
        return self._references[node]

    def _house(self, name: str, constant: Constant, source: Diagram | None) -> None:
        element = self._define("house-event", name, source)
        SubElement(element, "constant", value="false" if constant.works else "true")

    def _gates(self, tops: list[Structure], collected: list[Structure]) -> None:
        nodes = list(walk(*tops, *collected))
        uses = Counter([*collected, *(part for node in nodes for part in node.parts)])
        bodies = {n.body for n in nodes if isinstance(n, Diagram) and uses[n.body] == 1}
        houses = set()
        for node in nodes:
            if isinstance(node, Diagram) and isinstance(node.body, Constant) and uses[node]:
                houses.add(node)
                self._references[node] = "house-event", self._names.of(node.name)
                self._house(self._names.of(node.name), node.body, node)
        for node in reversed(nodes):
            if isinstance(node, Diagram) and node not in houses:
                element = self._define("gate", self._reference_to(node)[1], node)
                if isinstance(node.body, Gate) and node.body in bodies:
                    self._formula(element, node.body)
                else:
                    self._refer(element, self._reference_to(node.body))
            elif isinstance(node, Gate) and node not in bodies:
                self._formula(self._define("gate", self._reference_to(node)[1]), node)

    def _refer(self, parent: Element, reference: tuple[str, str]) -> None:
        SubElement(parent, reference[0], name=reference[1])

    def _own_gate(self, tag: str | None, references: list[tuple[str, str]]) -> tuple[str, str]:
        element = self._define("gate", name := self._names.fresh("gate"))
        holder = element if tag is None else SubElement(element, tag)
        for reference in references:
            self._refer(holder, reference)
        return "gate", name

    def _formula(self, element: Element, gate: Gate) -> None:
        """SCRAM wants two or more different arguments, exactly two in an XOR, and 1 < min < n."""
        members = [self._reference_to(member) for member in gate.members]
        count, failures = len(members), len(members) - gate.needed + 1
        match gate.kind:
            case "not":
                element = SubElement(element, "not")
            case "xor":
                members = self._distinct(members)
                while len(members) > 2:
                    members[-2:] = [self._own_gate("xor", members[-2:])]
                if count > 1:
                    element = SubElement(
                        element if count % 2 else SubElement(element, "not"), "xor"
                    )
            case "series" | "parallel" | "atleast":
                if failures not in (1, count):
                    members = self._distinct(members)
                    element = SubElement(element, "atleast", min=str(failures))
                elif len(members := list(dict.fromkeys(members))) > 1:
                    element = SubElement(element, "or" if failures == 1 else "and")
            case _:
                assert_never(gate.kind)
        for member in members:
            self._refer(element, member)

    def _distinct(self, members: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """With each repeated member behind a gate of its own."""
        found: dict[tuple[str, str], None] = {}
        for member in members:
            found[self._own_gate(None, [member]) if member in found else member] = None
        return list(found)

    def _group(self, group: "CommonCause", probability: float) -> None:
        count = len(group.members)
        tag, key = next(
            item for item in MODELS.items() if getattr(group, item[1]) not in (None, ())
        )
        name = self._names.fresh(group.name or "common-cause")
        element = SubElement(self.root, "define-CCF-group", name=name, model=tag)
        _describe(element, group.label)
        members = SubElement(element, "members")
        for member in group.members:
            SubElement(members, "basic-event", name=self._names.of(member))
        self._expressions.append(SubElement(element, "distribution"), probability)
        first = {"beta": count, "mgl": 2}.get(key, 1)
        given = [group.beta] if key == "beta" else list(getattr(group, key))
        factors = SubElement(element, "factors")
        for level in range(first, count + 1):
            factor = given[level - first] if level - first < len(given) else None
            holder = SubElement(factors, "factor", level=str(level))
            self._expressions.append(holder, 0.0 if factor is None else factor)
