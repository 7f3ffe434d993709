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
from sysrel.model.structure import Constant, Diagram, Gate, GateKind, Structure, dual_gate

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")
_PLAIN_DUALS: dict[str, GateKind] = {"and": "parallel", "or": "series"}


class _Connective(NamedTuple):
    element: Element
    size: int


_Program = list[str | Constant | _Connective]


class Gates:
    """Builds every gate over `named`, which holds the basic and house events."""

    def __init__(
        self, documents: Documents, definitions: Definitions, named: dict[str, Structure]
    ) -> None:
        self._documents, self._definitions, self._named = documents, definitions, named
        self.uses: dict[str, list[str]] = {}
        # Nearly all gates are one AND or OR over references, and need no program.
        self._plain: dict[str, GateKind] = {}
        self._programs: dict[str, _Program] = {}

    def build(self) -> dict[str, Diagram]:
        documents, gates = self._documents, self._definitions.of["gate"]
        for place, (name, (element, scope)) in enumerate(gates.items()):
            if not place & 0x3FFF:
                checkpoint("reading the model")
            try:
                self._plan(name, element, scope)
            except ModelError as error:
                documents.problems.absorb(error, documents.where(element))

        def on_cycle(name: str, way: str) -> None:
            message = f"gate '{name}' contains itself ({way}); break the circle"
            documents.problems.add(message, documents.where(gates[name][0]))

        named, file, diagrams = self._named, documents.sole_file, {}
        find = named.__getitem__
        for name in used_first(self.uses, on_cycle):
            element = gates[name][0]
            where = Where(file, line_of(element)) if file else documents.where(element)
            try:
                if kind := self._plain.get(name):
                    body: Structure = Gate(kind, tuple(map(find, self.uses[name])))
                else:
                    body = self._run(name)
            except KeyError:
                continue  # What it lacks has been reported.
            except ModelError as error:
                documents.problems.absorb(error, where)
                continue
            label, attributes = description_of(element) if len(element) > 1 else ("", ())
            named[name] = diagrams[name] = Diagram(
                name, body, label=label, fault=True, attributes=attributes, where=where
            )
        return {name: diagrams[name] for name in gates if name in diagrams}

    def _plan(self, name: str, element: Element, scope: Scope) -> None:
        formulas = element[:] if len(element) == 1 else content_of(element)
        if len(formulas) != 1:
            found = ", ".join(f"<{each.tag}>" for each in formulas[:5]) or "no formula"
            raise ModelError(f"gate '{name}' holds {found}; give it one formula")
        formula, meanings = formulas[0], scope.meanings
        if (kind := _PLAIN_DUALS.get(formula.tag)) is not None:
            uses = []
            for member in formula[:]:
                if (known := meanings.get(member.tag)) is None:
                    break
                if (full := known.get(spelt := member.get("name"))) is None:
                    try:
                        full = known[spelt] = self._definitions.resolve(member, scope)
                    except ModelError:
                        break
                uses.append(full)
            else:
                if uses:
                    self.uses[name], self._plain[name] = uses, kind
                    return
        before = len(self._documents.problems.found)
        program = list(self._program(formula, scope))
        self.uses[name] = [step for step in program if isinstance(step, str)]
        if len(self._documents.problems.found) == before:
            self._programs[name] = program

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
                    yield self._definitions.resolve(element, scope)
                elif tag in ("constant", "bool"):
                    yield Constant(not truth_of(element))
                elif tag not in _CONNECTIVES:
                    raise ModelError(
                        f"unknown connective <{shorten(element.tag)}>, whose meaning is not "
                        f"guessed; use {', '.join(_CONNECTIVES)}"
                    )
                elif members := content_of(element):
                    pending += [_Connective(element, len(members)), *reversed(members)]
                else:
                    raise ModelError(f"<{tag}> has no arguments; give it at least one")
            except ModelError as error:
                documents.problems.absorb(error, documents.where(element))

    def _run(self, name: str) -> Structure:
        stack: list[Structure] = []
        for step in self._programs[name]:
            if isinstance(step, _Connective):
                members = tuple(stack[-step.size :])
                del stack[-step.size :]
                stack.append(self._connect(name, step.element, members))
            else:
                stack.append(self._named[step] if isinstance(step, str) else step)
        return stack[0]

    def _connect(self, name: str, element: Element, members: tuple[Structure, ...]) -> Structure:
        tag, count = element.tag.lower(), len(members)
        wanted = {"not": 1, "imply": 2, "iff": 2}.get(tag, count)
        if count != wanted:
            raise self._documents.error(f"<{tag}> has {count} arguments; give it {wanted}", element)
        if tag in ("atleast", "cardinality", "xor") and len(set(members)) < count:
            self._documents.warn("An argument is repeated, and counted each time, in {}.", name)
        if tag in ("atleast", "cardinality"):
            least = self._bound(element, "min", count)
            enough = dual_gate("atleast", members, least) if least else Constant(False)
            if tag == "atleast" or (most := self._bound(element, "max", None)) >= count:
                return enough
            if most < least:
                raise self._documents.error("max is below min; swap them", element)
            return Gate("parallel", (enough, ~dual_gate("atleast", members, most + 1)))
        if tag == "imply":
            return Gate("series", (~members[0], members[1]))
        if tag == "iff":
            return Gate("xor", members)
        if tag in ("nand", "nor"):
            return ~Gate(_PLAIN_DUALS[tag[1:]], members)
        if tag in _PLAIN_DUALS:
            return Gate(_PLAIN_DUALS[tag], members)
        return dual_gate("not" if tag == "not" else "xor", members)

    def _bound(self, element: Element, key: str, most: int | None) -> int:
        spelt = element.get(key, "").strip().removesuffix(".0")
        is_whole = spelt.isascii() and spelt.isdigit() and len(spelt) < 10
        if not is_whole or (most is not None and int(spelt) > most):
            limit = "" if most is None else f" up to {most}, the number of arguments"
            raise self._documents.error(
                f"{key} of <{element.tag}> is '{shorten(spelt)}'; give a whole number{limit}",
                element,
            )
        return int(spelt)
