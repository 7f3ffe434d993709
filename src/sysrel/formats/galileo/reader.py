"""A Galileo file as a model."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sysrel.distributions.elementary import Exponential
from sysrel.errors import ModelError, Problems, Where, listing, unknown
from sysrel.formats.galileo.events import attributes_of, dormancy, life_of
from sysrel.formats.galileo.statements import Statement, statements_in
from sysrel.formats.names import shorten, unused_name
from sysrel.formats.order import used_first
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dependencies import Dependency, Restriction, Rule, members_of
from sysrel.model.dynamic_gates import Priority, SpareGate, has_plain_units, units_of
from sysrel.model.groups import Standby
from sysrel.model.model import Model, unused_note
from sysrel.model.structure import Diagram, Gate, Structure, dual_gate, walk
from sysrel.parameters.parameter import Parameter

_SPARES = ("csp", "wsp", "hsp", "spare")
_RULES = ("fdep", "pdep", "seq", "mutex")
_KINDS = ("and", "or", "2of3", "vot2", "pand", "por", *_SPARES, *_RULES)
_VOTE = re.compile(r"vot(\d{1,9})|(\d{1,9})of(\d{1,9})")
_PRIORITY = re.compile(r"(pand|por)(?:-incl|<=|(-excl|<))?")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_MOST_STAGES = 100


class _Gate(NamedTuple):
    kind: str
    inputs: list[str]
    where: Where
    probability: float = 1.0


def read_galileo(text: str, name: str, notes: list[str]) -> Model:
    return _Reader(list(statements_in(text, name)), Where(name), notes).model()


class _Reader:
    def __init__(self, statements: list[Statement], where: Where, notes: list[str]) -> None:
        self.where, self.notes, self.problems = where, notes, Problems()
        self.parameters: dict[str, Parameter] = {}
        self.tops: list[tuple[str, Where]] = []
        self.gates: dict[str, _Gate] = {}
        self.events: dict[str, dict[str, float]] = {}
        self.places: dict[str, Where] = {}
        for each in sorted(statements, key=lambda each: each.words[0] != ("param", False)):
            with self.problems.at(each.where):
                self._read(each)
        self._check_names()
        self.problems.raise_any()

    def _number(self, text: str) -> float:
        if _NUMBER.fullmatch(text):
            return float(text)
        from sysrel.formats.formula_text import formula

        value: float = formula(text, *self.parameters.values())
        return value

    def _read(self, statement: Statement) -> None:
        (name, is_quoted), *rest = statement.words
        if not is_quoted and name.lower() in ("toplevel", "param"):
            if len(rest) != 1:
                raise ModelError(say("{word} takes one name, and then a ;", word=name))
            if name.lower() == "toplevel":
                self.tops.append((rest[0].text, statement.where))
            else:
                from sysrel.formats.galileo.parameters import Unset

                self.parameters[rest[0].text] = Unset.named(rest[0].text)
            return
        if (first := self.places.setdefault(name, statement.where)) is not statement.where:
            raise ModelError(
                say("'{name}' is defined at {place} too; keep one", name=name, place=str(first))
            )
        kind, sign, value = rest[0].text.lower().partition("=") if rest else ("", "=", "")
        inputs = [each.text for each in rest[1:]]
        if kind == "pdep":
            probability = self._number(rest[0].text.partition("=")[2])
            self.gates[name] = _Gate(kind, inputs, statement.where, probability)
        elif not sign or kind.endswith("<"):
            self.gates[name] = _Gate(kind + sign + value, inputs, statement.where)
            _check_kind(self.gates[name])
        else:
            self.events[name] = attributes_of(statement, self._number)

    def _check_names(self) -> None:
        if len(self.tops) != 1:
            place = self.tops[1][1] if self.tops else self.where
            self.problems.add(say('the tree needs one top; name it like toplevel "T";'), place)
        uses = [*self.tops, *((e, gate.where) for gate in self.gates.values() for e in gate.inputs)]
        for name, where in uses:
            if name not in self.places:
                self.problems.add(unknown(say("event or gate"), shorten(name), self.places), where)
        rules = {name for name, gate in self.gates.items() if gate.kind in _RULES}
        for name, gate in self.gates.items():
            if sequences := [e for e in gate.inputs if e in rules and self.gates[e].kind == "seq"]:
                self.notes.append(
                    say(
                        "A seq only forbids failures out of order, so {names} is no input of "
                        "'{gate}'. Some tools read it as an AND gate too.",
                        names=listing(sequences),
                        gate=name,
                    )
                )
            has_output = [each for each in gate.inputs if each not in rules]
            if gate.kind in _RULES and has_output != gate.inputs:
                message = say("a dependency or a restriction cannot fail; name an event or a gate")
                self.problems.add(message, gate.where)
            self.gates[name] = gate._replace(inputs=has_output)
        for name, where in self.tops:
            if name in rules:
                message = say("a dependency or a restriction cannot fail; name an event or a gate")
                self.problems.add(message, where)

    def model(self) -> Model:
        def on_cycle(name: str, way: str) -> None:
            message = say(
                "gate '{name}' contains itself ({way}); break the circle", name=name, way=way
            )
            self.problems.add(message, self.places[name])

        uses = {name: gate.inputs for name, gate in self.gates.items() if gate.kind not in _RULES}
        self.order = list(used_first(uses, on_cycle))
        self.problems.raise_any()
        named, rules = self._built({name: Block(name) for name in self.events}, Standby)
        is_plain = has_plain_units(named[self.tops[0][0]], rules)
        events, stages = self._events(is_plain)
        named, rules = self._built(events, Standby if is_plain else SpareGate)
        top = named[self.tops[0][0]]
        used = set(walk(top, *members_of(rules)))
        if idle := [name for name, each in named.items() if each not in used]:
            self.notes.append(unused_note(idle))
        if doubtful := [name for name, given in self.events.items() if given.get("cov") == 0]:
            self.notes.append(
                say("cov=0 is read as no model of coverage, for {names}.", names=listing(doubtful))
            )
        every = [*(n for e in events.values() for n in walk(e)), *map(named.get, self.gates)]
        return Model(
            blocks={each.name: each for each in every if isinstance(each, Block)},
            diagrams={each.name: each for each in every if isinstance(each, Diagram)},
            system=top,
            parameters=self.parameters,
            dependencies=tuple(each for each in rules if isinstance(each, Dependency)),
            restrictions=(*(each for each in rules if isinstance(each, Restriction)), *stages),
            notes=tuple(self.notes),
            where=self.where,
        )

    def _built(
        self, events: dict[str, Structure], spare: type[Standby | SpareGate]
    ) -> tuple[dict[str, Structure], list[Rule]]:
        named, rules = dict(events), list[Rule]()
        for name in self.order:
            gate = self.gates[name]
            named[name] = Block("?")
            with self.problems.at(gate.where):
                body = _body(gate, tuple(named[each] for each in gate.inputs), spare)
                named[name] = Diagram(name, body, fault=True, where=gate.where)
        for gate in self.gates.values():
            if gate.kind in _RULES:
                with self.problems.at(gate.where):
                    rules.append(_rule(gate, [named[each] for each in gate.inputs]))
        self.problems.raise_any()
        return named, [*rules, *_keeping_strays(named, named[self.tops[0][0]], rules)]

    def _events(self, is_plain: bool) -> tuple[dict[str, Structure], list[Restriction]]:
        """With the restrictions that keep stages in order."""
        waits_under, restricted = self._waiting(), self._restricted()
        events: dict[str, Structure] = {}
        stages, guessed, contrary = [], dict[float, list[str]](), []
        for name, given in self.events.items():
            with self.problems.at(where := self.places[name]):
                life, kinds = life_of(given), waits_under.get(name, set())
                factor = given.get("dorm", float("csp" not in kinds))
                repair = Exponential(given["repair"]) if given.get("repair") else None
                may_wait = kinds or not is_plain or (repair and name in waits_under)
                if may_wait and life.depends_on_time and life.constant_rate != 0:
                    if "dorm" not in given and "csp" in kinds and len(kinds) > 1:
                        raise ModelError(
                            say("'{name}' is a cold and a warm spare; give its dorm", name=name)
                        )
                    if "dorm" not in given:
                        guessed.setdefault(factor, []).append(name)
                    elif ("csp" in kinds and factor != 0) or ("hsp" in kinds and factor != 1):
                        contrary.append(name)
                dormant = dormancy(life, factor) if may_wait else None
                if dormant is not NotImplemented:
                    events[name] = Block(name, life, dormant=dormant, repair=repair, where=where)
                    continue
                if not 1 < given.get("phases", 1) <= _MOST_STAGES or repair or name in restricted:
                    raise ModelError(
                        say(
                            "'{name}' ages, so it can wait only cold or hot; give dorm=0 or dorm=1",
                            name=name,
                        )
                    )
                # The stages go on, more slowly, while it waits.
                life = Exponential(given["lambda"])
                stage = Block(name, life, dormant=dormancy(life, factor), where=where)
                names = (f"{name} stage {number + 1}" for number in range(int(given["phases"])))
                blocks = tuple(replace(stage, name=unused_name(n, self.places)) for n in names)
                stages.append(Restriction(sequence=blocks, where=where))
                events[name] = Diagram(name, Gate("parallel", blocks), fault=True, where=where)
        self.problems.raise_any()
        for factor, unstated in guessed.items():
            self.notes.append(
                say(
                    "The file gives no dorm for {names}, so it is taken as {factor:g}. Tools "
                    "differ in this.",
                    names=listing(unstated),
                    factor=factor,
                )
            )
        if contrary:
            self.notes.append(
                say(
                    "The dorm of {names} is followed, though the gate is csp or hsp.",
                    names=listing(contrary),
                )
            )
        return events, stages

    def _waiting(self) -> dict[str, set[str]]:
        """For all under a spare gate: the kinds of the nearest gates in which it waits."""
        found: dict[str, set[str]] = {}
        for name in reversed(self.order):
            gate, above = self.gates[name], found.get(name)
            for place, each in enumerate(gate.inputs):
                if gate.kind in _SPARES:
                    # A first input waits only in a gate that does, or after its repair.
                    waits = place or above or self.events.get(each, {}).get("repair")
                    found.setdefault(each, set()).update([gate.kind] if waits else [])
                elif above is not None:
                    found.setdefault(each, set()).update(above)
        return found

    def _restricted(self) -> set[str]:
        found = {e for g in self.gates.values() if g.kind in ("seq", "mutex") for e in g.inputs}
        for name in reversed(self.order):
            found.update(self.gates[name].inputs if name in found else ())
        return found


def _check_kind(gate: _Gate) -> None:
    if (vote := _VOTE.fullmatch(gate.kind)) and vote[3] and int(vote[3]) != len(gate.inputs):
        raise ModelError(
            say(
                "the gate is {kind}, but its inputs number {count}; correct one of them",
                kind=gate.kind,
                count=len(gate.inputs),
            )
        )
    if "insp" in gate.kind:
        raise ModelError(
            say("inspections ({kind}) are not supported; leave them out", kind=shorten(gate.kind))
        )
    if not (vote or _PRIORITY.fullmatch(gate.kind) or gate.kind in _KINDS):
        raise ModelError(unknown(say("gate"), shorten(gate.kind), _KINDS))


def _body(
    gate: _Gate, inputs: tuple[Structure, ...], spare: type[Standby | SpareGate]
) -> Structure:
    if not inputs:
        raise ModelError(say("{kind} has no members; give it at least one", kind=gate.kind))
    if gate.kind in _SPARES:
        return spare(inputs, where=gate.where)
    if priority := _PRIORITY.fullmatch(gate.kind):
        return Priority("pand" if priority[1] == "pand" else "por", inputs, bool(priority[2]))
    if vote := _VOTE.fullmatch(gate.kind):
        return dual_gate("atleast", inputs, int(vote[1] or vote[2]))
    return dual_gate("series" if gate.kind == "and" else "parallel", inputs)


def _rule(gate: _Gate, inputs: list[Structure]) -> Rule:
    if gate.kind == "seq":
        return Restriction(sequence=inputs, where=gate.where)
    if gate.kind == "mutex":
        return Restriction(exclusive=inputs, where=gate.where)
    if len(inputs) < 2:
        raise ModelError(say("a dependency fails nothing; name at least one block"))
    return Dependency(inputs[0], inputs[1:], gate.probability, where=gate.where)


def _keeping_strays(
    named: dict[str, Structure], top: Structure, rules: list[Rule]
) -> Iterable[Dependency]:
    """A gate that nothing uses may still claim a spare, or connect a module. It stays in the
    system as the trigger of a dependency that never acts."""
    used = set(walk(top, *members_of(rules)))
    if not (strays := [each for each in named.values() if each not in used and each.parts]):
        return []
    in_units = set(walk(*(unit for node in used for unit in units_of(node))))
    inner = {part for node in walk(*strays) for part in node.parts}
    return [
        Dependency(each, [top], 0.0)
        for each in strays
        if each not in inner and not in_units.isdisjoint(walk(each))
    ]
