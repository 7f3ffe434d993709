"""Event trees and alignments as Open-PSA, within what SCRAM accepts of the standard."""

import json
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lxml.etree import SubElement

from sysrel.errors import listing
from sysrel.formats.open_psa import initiators
from sysrel.formats.open_psa.identifiers import Identifiers
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.alignments import Alignment
from sysrel.model.event_trees import EventTree, UnreadTree, negated, routes_of
from sysrel.model.forks import Fork, Forks
from sysrel.model.model import HOURS_IN, Model
from sysrel.model.structure import Constant, Gate, Structure
from sysrel.parameters.formula import Formula

_STATES = {True: "success", False: "failure", None: "on"}
ALWAYS = Constant(False)
"""The fault event that has always occurred. SCRAM drops a path that collects nothing."""


class Pen(NamedTuple):
    """What the writer of the fault trees lends."""

    describe: Callable[[Element, str, Iterable[tuple[str, str]]], None]
    reference_to: Callable[[Structure], tuple[str, str]]
    append_number: Callable[[Element, float], None]
    new_parameter: Callable[[str], Element]


def written_trees(model: Model) -> list[EventTree]:
    return [tree for tree in model.event_trees.values() if not isinstance(tree, UnreadTree)]


def scram_notes(model: Model) -> list[str]:
    mixed = []
    for tree in written_trees(model):
        branches = [each for end in tree.sequences for route in routes_of(end) for each in route]
        has_logic = any(each.when is not None for each in branches)
        mixed += [tree.name] * (has_logic and any(e.probability is not None for e in branches))
    note = say(
        "SCRAM does not read an event tree that has both logic and plain probabilities on its "
        "branches ({names}). For SCRAM, make a block of each such probability.",
        names=listing(mixed),
    )
    return [note] * bool(mixed)


def _cores(when: Structure | None) -> list[tuple[Structure, bool]]:
    """What a branch collects: structures, each with whether it has failed."""
    if when is None:
        return []
    terms = when.members if isinstance(when, Gate) and when.kind == "series" else (when,)
    return [
        (negated(term), True) if isinstance(term, Gate) and term.kind == "not" else (term, False)
        for term in terms
    ]


def collected_in(model: Model) -> list[Structure]:
    """The structures that the event trees and the alignments refer to."""
    routes = [r for tree in written_trees(model) for s in tree.sequences for r in routes_of(s)]
    found = [core for route in routes for each in route for core, _ in _cores(each.when)]
    phases = (phase for each in model.alignments.values() for phase in each.phases)
    return [*found, *(model.diagrams[name] for phase in phases for name in phase.works)]


class TreeWriter:
    def __init__(self, model: Model, root: Element, pen: Pen) -> None:
        self._model, self._root, self._pen = model, root, pen
        self._initiators, self._sequences = Identifiers(()), Identifiers(())

    def write(self) -> None:
        for tree in written_trees(self._model):
            self._tree(tree)
        names = Identifiers(())
        for alignment in self._model.alignments.values():
            self._alignment(alignment, names.fresh(alignment.name))

    def _tree(self, tree: EventTree) -> None:
        name, pen = self._initiators.fresh(tree.name), self._pen
        start = SubElement(
            self._root, "define-initiating-event", {"name": name, "event-tree": name}
        )
        pen.describe(start, tree.label, [*_old_name(tree.name, name), *self._frequency(tree, name)])
        element, forks = SubElement(self._root, "define-event-tree", name=name), Forks(tree)
        own = Identifiers(())
        columns = [own.fresh(heading or "branch") for heading in [*forks.columns, "end"]]
        definitions = [SubElement(element, "define-functional-event", name=n) for n in columns]
        for definition, heading in zip(definitions, forks.columns, strict=False):
            pen.describe(definition, heading * (heading != definition.get("name")), ())
        ends = {}
        for sequence in tree.sequences:
            ends[sequence.name] = identifier = self._sequences.fresh(sequence.name)
            kept = _old_name(sequence.name, identifier)
            if names := sequence.consequence:
                is_plain = len(names) == 1 and not names[0].startswith('["')
                text = names[0] if is_plain else json.dumps(names, ensure_ascii=False)
                kept.append((initiators.CONSEQUENCE_ATTRIBUTE, text))
            pen.describe(
                SubElement(element, "define-sequence", name=identifier), sequence.label, kept
            )
        used = self._forks(SubElement(element, "initial-state"), forks, columns, ends)
        for definition in definitions:
            if definition.get("name") not in used:
                element.remove(definition)

    def _forks(
        self, start: Element, forks: Forks, columns: list[str], ends: dict[str, str]
    ) -> set[str]:
        used: set[str] = set()
        has_logic = any(fork.branch.when is not None for fork in forks.every)
        pending = [(start, forks.root, False)]
        while pending:
            holder, fork, has_collected = pending.pop()
            has_collected |= self._collect(holder, fork)
            lacks = has_logic and not has_collected
            if not fork.onward and len(fork.ends) == 1:
                self._end(holder, ends[fork.ends[0].name], lacks)
                continue
            used.add(column := columns[min((each.column for each in fork.onward), default=-1)])
            element, states = (
                SubElement(holder, "fork", {"functional-event": column}),
                Identifiers(()),
            )
            for each in fork.onward:
                state = each.branch.state or _STATES[each.works]
                path = SubElement(element, "path", state=states.fresh(state))
                pending.append((path, each, has_collected))
            for sequence in fork.ends:
                path = SubElement(element, "path", state=states.fresh("end"))
                self._end(path, ends[sequence.name], lacks)
        return used

    def _collect(self, holder: Element, fork: Fork) -> bool:
        for core, has_failed in _cores(fork.branch.when):
            formula = SubElement(holder, "collect-formula")
            tag, name = self._pen.reference_to(core)
            SubElement(formula if has_failed else SubElement(formula, "not"), tag, name=name)
        if (number := fork.branch.probability) is not None:
            self._pen.append_number(SubElement(holder, "collect-expression"), number)
        return fork.branch.when is not None or number is not None

    def _end(self, holder: Element, sequence: str, collects_nothing: bool) -> None:
        if collects_nothing:
            tag, name = self._pen.reference_to(ALWAYS)
            SubElement(SubElement(holder, "collect-formula"), tag, name=name)
        SubElement(holder, "sequence", name=sequence)

    def _frequency(self, tree: EventTree, name: str) -> list[tuple[str, str]]:
        if tree.frequency is None:
            return []
        per_year = tree.frequency * (HOURS_IN["y"] / HOURS_IN[self._model.time_unit])
        if not isinstance(per_year, Formula):
            return [(initiators.PER_YEAR_ATTRIBUTE, f"{per_year:.15g}")]
        parameter = self._pen.new_parameter(f"{name}-per-year")
        self._pen.append_number(parameter, per_year)
        return [(initiators.FREQUENCY_ATTRIBUTE, parameter.get("name", ""))]

    def _alignment(self, alignment: Alignment, name: str) -> None:
        element, names = SubElement(self._root, "define-alignment", name=name), Identifiers(())
        for phase in alignment.phases:
            keys = {"name": names.fresh(phase.name), "time-fraction": repr(float(phase.fraction))}
            holder = SubElement(element, "define-phase", keys)
            for house, works in phase.works.items():
                identifier = self._pen.reference_to(self._model.diagrams[house])[1]
                setting = SubElement(holder, "set-house-event", name=identifier)
                SubElement(setting, "constant", value="false" if works else "true")


def _old_name(name: str, identifier: str) -> list[tuple[str, str]]:
    return [(initiators.NAME_ATTRIBUTE, name)] * (name != identifier)
