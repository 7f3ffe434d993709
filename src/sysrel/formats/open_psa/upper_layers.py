"""What stands above the fault trees: substitutions, alignments and event trees.

A fault in an alignment or an event tree does not change a fault tree's answer. So it stops only the
questions that need that part, and a note tells of it.
"""

from dataclasses import replace
from typing import Any

from sysrel.errors import ModelError, Problems
from sysrel.formats.open_psa.definitions import EVENT_TREE_LAYER, Definitions, Scope
from sysrel.formats.open_psa.documents import Documents, content_of
from sysrel.formats.open_psa.events import Events
from sysrel.formats.open_psa.gates import Gates
from sysrel.formats.open_psa.grammar import Grammar
from sysrel.formats.open_psa.initiators import Initiators
from sysrel.formats.open_psa.instructions import Instructions, Walker
from sysrel.formats.open_psa.numbers import number_from
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.alignments import Alignment, AlignmentPhase
from sysrel.model.block import Block
from sysrel.model.event_trees import Branch, EventTree, Route, UnreadTree
from sysrel.model.paths import joined_by
from sysrel.model.structure import Diagram, Gate, Structure

_ALIGNMENTS = ("define-alignment", "define-mission")


class UpperLayers:
    def __init__(
        self, documents: Documents, definitions: Definitions, events: Events, gates: Gates
    ) -> None:
        self._documents, self._definitions = documents, definitions
        self._events, self._gates = events, gates
        self._instructions = Instructions(documents, definitions, events, gates)
        self._broken: Structure | None = None
        """True when some substitution's hypothesis holds, and its target does not."""
        self.initiators: set[str] = set()
        """The basic events that give a frequency."""

    @property
    def is_timed(self) -> bool:
        return self._instructions.is_timed

    def read(
        self,
        blocks: dict[str, Block],
        diagrams: dict[str, Diagram],
        houses: dict[str, Diagram],
        system: Diagram | None,
    ) -> dict[str, Any]:
        """The sections of the model. `blocks` and `diagrams` gain what only these layers use."""
        gates = self._gates
        used = gates.used()
        tops = [name for name in diagrams if name not in used]
        self._read_substitutions()
        trees = self._trees(used)
        for name in sorted(gates.collected):
            if isinstance(part := gates.named(name), Block):
                blocks.setdefault(name, part)
            elif name in houses:
                diagrams[name] = houses[name]
        if self._broken is not None:
            trees = self._substitute(diagrams, tops, trees)
        if system is None and len(tops) == 1 and (trees or self._broken is not None):
            system = diagrams[tops[0]]
        return {
            "system": None if system is None else diagrams[system.name],
            "event_trees": trees,
            "alignments": self._alignments(diagrams),
        }

    def _check_grammar(self, *tags: str) -> None:
        grammar = Grammar(self._documents)
        for tag in tags:
            for element, _ in self._definitions.upper.get(tag, ()):
                grammar.check(element)
        self._documents.problems.raise_any()

    def _read_substitutions(self) -> None:
        documents, broken = self._documents, []
        for name, (element, scope) in self._instructions.table("define-substitution").items():
            with documents.problems.at(documents.where(element)):
                broken.append(self._substitution(name, element, scope))
            documents.warn(
                say(
                    "The substitutions ({names}) hold in each top gate and sequence, and not in a "
                    "gate below a top.",
                    names="",
                ),
                name,
            )
        self._check_values()
        self._broken = joined_by("parallel", broken) if broken else None

    def _substitution(self, name: str, element: Element, scope: Scope) -> Structure:
        parts = {each.tag: each for each in content_of(element)}
        if "source" in parts and content_of(parts["source"]):
            raise ModelError(
                say(
                    "the substitution '{name}' has a source, so it edits cut sets and has no "
                    "meaning in logic; remove it, or write what it does as gates",
                    name=name,
                )
            )
        if parts.keys() - {"source"} != {"hypothesis", "target"} or len(parts) < len(
            content_of(element)
        ):
            raise ModelError(
                say("the substitution '{name}' needs one <hypothesis> and one <target>", name=name)
            )
        hypothesis, target = (
            self._instructions.formula(parts[tag], scope, name) for tag in ("hypothesis", "target")
        )
        return Gate("series", (~hypothesis, target))

    def _check_values(self) -> None:
        for name in self._gates.collected & self._events.out_of_range.keys():
            self._documents.problems.add(*self._events.out_of_range[name])

    def _closing(self, houses: dict[str, bool]) -> Route:
        if self._broken is None:
            return ()
        return (Branch(~self._instructions.under(houses, self._broken), column="substitutions"),)

    def _substitute(
        self, diagrams: dict[str, Diagram], tops: list[str], trees: dict[str, EventTree]
    ) -> dict[str, EventTree]:
        """Each top occurs only while the substitutions hold. Paths keep the tops as they were,
        since a success branch would deny the substitutions too."""
        from sysrel.model.model import structures_in, with_structures_in
        from sysrel.model.structure import rewrite

        assert self._broken is not None
        old, sections = {diagrams[name] for name in tops}, {"event_trees": trees}
        new = rewrite(
            [self._broken, *structures_in(sections)], lambda n: n.parts[0] if n in old else n
        )
        for name in tops:
            body = Gate("parallel", (diagrams[name].body, new[self._broken]))
            diagrams[name] = replace(diagrams[name], body=body)
        changed: dict[str, EventTree] = with_structures_in(sections, new)["event_trees"]
        return changed

    def _trees(self, used: set[str]) -> dict[str, EventTree]:
        documents, trees = self._documents, {}
        tags = [tag for tag in EVENT_TREE_LAYER if tag not in _ALIGNMENTS]
        collected = {
            each.get("name", "")
            for tag in tags
            for element, _ in self._definitions.upper.get(tag, ())
            for holder in element.iter("collect-formula")
            for each in holder.iter("basic-event", "event")
        }
        initiators = Initiators(self._instructions, self._events, used | collected, self._closing)
        with documents.apart() as problems:
            self._check_grammar(*tags)
            trees = initiators.read()
            self._check_values()
        self.initiators = initiators.basic_events
        if not problems.found:
            return trees
        if not self._definitions.of["gate"]:
            documents.problems.found += problems.found
        documents.notes.append(
            say(
                "The event trees cannot be read, and are left out: {problem}.",
                problem=_first(problems),
            )
        )
        return {"": UnreadTree("", (), problems=tuple(dict.fromkeys(problems.found)))}

    def _alignments(self, diagrams: dict[str, Diagram]) -> dict[str, Alignment]:
        documents, alignments = self._documents, {}
        with documents.apart() as problems:
            self._check_grammar(*_ALIGNMENTS)
            for name, (element, scope) in self._instructions.table(*_ALIGNMENTS).items():
                with problems.at(where := documents.where(element)):
                    phases = [self._phase(each, scope, diagrams) for each in content_of(element)]
                    alignments[name] = Alignment(name, phases, where=where)
        if problems.found:
            documents.notes.append(
                say(
                    "An alignment cannot be read, and is left out: {problem}.",
                    problem=_first(problems),
                )
            )
        return alignments

    def _phase(
        self, element: Element, scope: Scope, diagrams: dict[str, Diagram]
    ) -> AlignmentPhase:
        walker = Walker()
        if element.tag == "define-phase":
            self._instructions.run(content_of(element), scope, walker)
        if (
            element.tag != "define-phase"
            or walker.formulas
            or walker.numbers
            or walker.link is not None
        ):
            raise self._documents.error(
                say("an alignment holds phases that only set house events; remove the rest"),
                element,
            )
        return AlignmentPhase(
            self._definitions.name_of(element),
            number_from(element.get("time-fraction", "")),
            {name: not occurs for name, occurs in walker.houses.items() if name in diagrams},
        )


def _first(problems: Problems) -> str:
    return problems.found[0].placed()
