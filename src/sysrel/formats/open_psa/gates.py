"""Gates and their formulas, turned from fault logic into success logic."""

from collections.abc import Iterator
from typing import NamedTuple

from sysrel.budget import checkpoint
from sysrel.errors import ModelError, Where
from sysrel.formats.names import shorten
from sysrel.formats.open_psa.definitions import Definitions, Scope
from sysrel.formats.open_psa.documents import Documents, content_of, description_of, truth_of
from sysrel.formats.order import used_first
from sysrel.formats.xml_tree import Element, line_of
from sysrel.messages import say, say_count
from sysrel.model.block import Block
from sysrel.model.structure import (
    Attributes,
    Constant,
    Diagram,
    Gate,
    GateKind,
    Structure,
    dual_gate,
)

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")
_PLAIN_DUALS: dict[str, GateKind] = {"and": "parallel", "or": "series"}


class _Connective(NamedTuple):
    element: Element
    size: int


_Program = list[str | Constant | _Connective]


class Gates:
    def __init__(self, documents: Documents, definitions: Definitions) -> None:
        self._documents, self._definitions = documents, definitions
        self._named: dict[str, Structure] = {}
        self.uses: dict[str, list[str]] = {}
        self.collected: set[str] = set()
        """What the formulas outside the gates use."""
        self._plans: dict[str, tuple[GateKind | _Program, Where]] = {}
        """Nearly all gates are one AND or OR over what they use, and need no program."""
        self._descriptions: dict[str, tuple[str, Attributes]] = {}

    def plan(self) -> None:
        """Read the formulas, and so find what each gate `uses`."""
        documents, gates = self._documents, self._definitions.of["gate"]
        file, plans = documents.sole_file, self._plans
        for place, (name, (element, scope)) in enumerate(gates.items()):
            if not place & 0x3FFF:
                checkpoint(say("reading the model"))
            where = Where(file, line_of(element)) if file else documents.where(element)
            try:
                plans[name] = self._plan(name, element, scope), where
            except ModelError as error:
                documents.problems.absorb(error, where)

    def build(self, named: dict[str, Structure]) -> dict[str, Diagram]:
        """Every gate, over the basic and house events in `named`."""
        documents, gates = self._documents, self._definitions.of["gate"]
        plans, uses, self._named = self._plans, self.uses, named

        def on_cycle(name: str, way: str) -> None:
            message = say(
                "gate '{name}' contains itself ({way}); break the circle", name=name, way=way
            )
            documents.problems.add(message, documents.where(gates[name][0]))

        find = named.__getitem__
        for name in used_first(uses, on_cycle):
            try:
                plan, where = plans[name]
                if isinstance(plan, str):
                    body: Structure = Gate(plan, tuple(map(find, uses[name])))
                else:
                    body = self._run(name, plan)
            except KeyError:
                continue  # What it lacks has been reported.
            except ModelError as error:
                documents.problems.absorb(error, where)
                continue
            label, attributes = self._descriptions.get(name, ("", ()))
            named[name] = Diagram(
                name, body, label=label, fault=True, attributes=attributes, where=where
            )
        return {name: gate for name in gates if isinstance(gate := named.get(name), Diagram)}

    def used(self) -> set[str]:
        return {name for names in self.uses.values() for name in names}

    def formula(self, holder: Element, scope: Scope, owner: str) -> Structure:
        """The one formula in an element outside the gates, once they are built."""
        documents, content = self._documents, content_of(holder)
        if len(content) != 1:
            raise documents.error(
                say("<{tag}> needs one formula; give it one", tag=holder.tag), holder
            )
        before = len(documents.problems.found)
        program = list(self._program(content[0], scope))
        if len(documents.problems.found) > before:
            raise ModelError([])
        for name in (step for step in program if isinstance(step, str)):
            self.collected.add(name)
            if name not in self._named:
                self._named[name] = Block(name, where=documents.where(holder))
        return self._run(owner, program)

    def named(self, name: str) -> Structure:
        return self._named[name]

    def _plan(self, name: str, element: Element, scope: Scope) -> GateKind | _Program:
        formula = element[0] if len(element) == 1 else self._described_formula(name, element)
        meanings = scope.meanings
        if (kind := _PLAIN_DUALS.get(formula.tag)) is not None:
            try:
                uses = [meanings[member.tag][member.get("name")] for member in formula]
            except KeyError:
                uses = self._learn(formula, scope)
            if uses:
                self.uses[name] = uses
                return kind
        before = len(self._documents.problems.found)
        program = list(self._program(formula, scope))
        self.uses[name] = [step for step in program if isinstance(step, str)]
        if len(self._documents.problems.found) > before:
            raise ModelError([])
        return program

    def _described_formula(self, name: str, element: Element) -> Element:
        formulas = content_of(element)
        if len(formulas) != 1:
            found = ", ".join(f"<{each.tag}>" for each in formulas[:5]) or say("no formula")
            raise ModelError(
                say("gate '{name}' holds {found}; give it one formula", name=name, found=found)
            )
        self._descriptions[name] = description_of(element)
        return formulas[0]

    def _learn(self, formula: Element, scope: Scope) -> list[str]:
        """What the arguments mean, now recorded in the scope; none unless all are references."""
        uses = []
        for member in formula:
            if (known := scope.meanings.get(member.tag)) is None:
                return []
            if (spelt := member.get("name")) not in known:
                try:
                    known[spelt] = self._definitions.resolve(member, scope)
                except ModelError:
                    return []
            uses.append(known[spelt])
        return uses

    def _program(self, formula: Element, scope: Scope) -> Iterator[str | Constant | _Connective]:
        documents = self._documents
        pending: list[Element | _Connective] = [formula]
        while pending:
            element = pending.pop()
            if isinstance(element, _Connective):
                yield element
                continue
            tag = element.tag.lower()
            try:
                if tag in _REFERENCES:
                    known = scope.meanings.get(tag, {}).get(element.get("name"))
                    yield known or self._definitions.resolve(element, scope)
                elif tag in ("constant", "bool"):
                    yield Constant(not truth_of(element))
                elif tag not in _CONNECTIVES:
                    raise ModelError(
                        say(
                            "unknown connective <{text}>, whose meaning is not guessed; use "
                            "{names}",
                            text=shorten(element.tag),
                            names=", ".join(_CONNECTIVES),
                        )
                    )
                elif members := content_of(element):
                    pending += [_Connective(element, len(members)), *reversed(members)]
                else:
                    raise ModelError(say("<{tag}> has no arguments; give it at least one", tag=tag))
            except ModelError as error:
                documents.problems.absorb(error, documents.where(element))

    def _run(self, name: str, program: _Program) -> Structure:
        stack: list[Structure] = []
        for step in program:
            if isinstance(step, _Connective):
                members = tuple(stack[-step.size :])
                del stack[-step.size :]
                stack.append(self._connect(name, step.element, members))
            else:
                stack.append(self._named[step] if isinstance(step, str) else step)
        return stack[0]

    def _connect(self, name: str, element: Element, members: tuple[Structure, ...]) -> Structure:
        tag, count = element.tag.lower(), len(members)
        wanted = {"not": 1, "imply": 2}.get(tag, count)
        if count != wanted:
            raise self._documents.error(
                say_count(
                    "<{tag}> has {count} argument; give it {wanted}",
                    "<{tag}> has {count} arguments; give it {wanted}",
                    count,
                    tag=tag,
                    wanted=wanted,
                ),
                element,
            )
        if tag in ("atleast", "cardinality", "xor") and len(set(members)) < count:
            self._documents.warn(
                say("An argument is repeated, and counted each time, in {names}.", names=""), name
            )
        if tag in ("atleast", "cardinality"):
            least = self._bound(element, "min", count)
            enough = dual_gate("atleast", members, least) if least else Constant(False)
            if tag == "atleast" or (most := self._bound(element, "max", None)) >= count:
                return enough
            if most < least:
                raise self._documents.error(say("max is below min; swap them"), element)
            return Gate("parallel", (enough, ~dual_gate("atleast", members, most + 1)))
        if tag == "imply":
            return Gate("series", (~members[0], members[1]))
        if tag == "iff":
            if count > 2:
                self._documents.warn(
                    say("An iff of several is taken two at a time in {names}.", names=""), name
                )
            return Gate("xor", members)
        if tag in ("nand", "nor"):
            return ~Gate(_PLAIN_DUALS[tag[1:]], members)
        if tag in _PLAIN_DUALS:
            return Gate(_PLAIN_DUALS[tag], members)
        assert tag in ("not", "xor"), tag
        return dual_gate("not" if tag == "not" else "xor", members)

    def _bound(self, element: Element, key: str, most: int | None) -> int:
        spelt = element.get(key, "").strip().removesuffix(".0")
        is_whole = spelt.isascii() and spelt.isdigit() and len(spelt) < 10
        if not is_whole or (most is not None and int(spelt) > most):
            tag, text = element.tag, shorten(spelt)
            raise self._documents.error(
                say(
                    "{key} of <{tag}> is '{text}'; give a whole number", key=key, tag=tag, text=text
                )
                if most is None
                else say(
                    "{key} of <{tag}> is '{text}'; give a whole number up to {most}, the number "
                    "of arguments",
                    key=key,
                    tag=tag,
                    text=text,
                    most=most,
                ),
                element,
            )
        return int(spelt)
