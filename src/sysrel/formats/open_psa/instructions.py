"""The instructions of event trees and phases: what they collect, and the house events they set."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sysrel.budget import checkpoint
from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.open_psa.definitions import Definition, Definitions, Scope, shape_of
from sysrel.formats.open_psa.documents import Documents, content_of, truth_of
from sysrel.formats.open_psa.events import Events
from sysrel.formats.open_psa.gates import Gates
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.event_trees import negated
from sysrel.model.structure import Constant, Diagram, Structure, walk
from sysrel.parameters.formula import Formula

_MOST_STEPS = 2_000_000
_REFUSED = ("set-gate", "set-basic-event", "set-parameter")
_KNOWN = ("collect-formula", "collect-expression", "set-house-event", "if", "block", "rule")
_NO_HOUSES = frozenset[str]()


@dataclass
class Walker:
    """Where a path stands, and what it has collected since its last fork."""

    initiator: str = ""
    states: dict[str, str] = field(default_factory=dict)
    houses: dict[str, bool] = field(default_factory=dict)
    """Whether each house event that has been set occurs."""
    formulas: list[Structure] = field(default_factory=list)
    """Each is true when its formula occurs."""
    numbers: list[float] = field(default_factory=list)
    link: Element | None = None


class Instructions:
    def __init__(
        self, documents: Documents, definitions: Definitions, events: Events, gates: Gates
    ) -> None:
        self.documents, self.definitions = documents, definitions
        self._events, self._gates = events, gates
        self.is_timed = False
        self._steps = 0
        self._formulas: dict[Element, Structure] = {}
        self._numbers: dict[Element, float] = {}
        self._houses_in: dict[Structure, frozenset[str]] = {}
        self._variants: dict[tuple[Structure, frozenset[tuple[str, bool]]], Structure] = {}
        self._tables: dict[tuple[str, ...], dict[str, Definition]] = {}

    def table(self, *tags: str) -> dict[str, Definition]:
        """The definitions with these tags, by name."""
        if tags not in self._tables:
            found = (each for tag in tags for each in self.definitions.upper.get(tag, ()))
            self._tables[tags] = self.by_name(found)
        return self._tables[tags]

    def by_name(self, found: Iterable[Definition]) -> dict[str, Definition]:
        table: dict[str, Definition] = {}
        for element, scope in found:
            name = self.definitions.name_of(element)
            first = table.setdefault(name, (element, scope))[0]
            if first is not element and (
                first.items() != element.items() or shape_of(first) != shape_of(element)
            ):
                message = say(
                    "'{name}' is defined twice, first at {where}; rename or remove one",
                    name=name,
                    where=self.documents.where(first),
                )
                raise self.documents.error(message, element)
        return table

    def find(
        self, what: str, reference: Element, table: dict[str, Definition], key: str = "name"
    ) -> Definition:
        if (name := reference.get(key, "").strip()) not in table:
            raise self.documents.error(self.documents.speller.unknown(what, name, table), reference)
        return table[name]

    def spend(self, steps: int, element: Element) -> None:
        """Named branches and rules that are used many times can make paths without number."""
        self._steps += steps
        checkpoint(say("reading the model"))
        if self._steps > _MOST_STEPS:
            message = say(
                "the event trees unfold to over {most:,} steps; split them", most=_MOST_STEPS
            )
            raise self.documents.error(message, element)

    def run(self, instructions: list[Element], scope: Scope, walker: Walker) -> None:
        pending = [(each, scope, tuple[Element, ...]()) for each in reversed(instructions)]
        while pending:
            element, scope, rules = pending.pop()
            self.spend(1 + len(rules), element)
            inner: list[Element] = []
            try:
                if walker.link is not None:
                    raise ModelError(say("an instruction follows a link; put it before the link"))
                if element.tag == "block":
                    inner = content_of(element)
                elif element.tag == "if":
                    inner = self._chosen(element, scope, walker)
                elif element.tag == "rule":
                    rule, scope = self.find(say("rule"), element, self.table("define-rule"))
                    if rule in rules:
                        raise ModelError(
                            say(
                                "rule '{name}' uses itself; break the circle", name=rule.get("name")
                            )
                        )
                    inner, rules = content_of(rule), (*rules, rule)
                else:
                    self._carry_out(element, scope, walker)
            except ModelError as error:
                where = self.documents.where(element)
                raise ModelError(
                    p._replace(where=p.where or where) for p in error.problems
                ) from None
            pending += [(each, scope, rules) for each in reversed(inner)]

    def _carry_out(self, element: Element, scope: Scope, walker: Walker) -> None:
        if element.tag == "collect-formula":
            formula = self.formula(element, scope, walker.initiator)
            walker.formulas.append(negated(self.under(walker.houses, formula)))
        elif element.tag == "collect-expression":
            walker.numbers.append(self._number(element, scope, walker))
        elif element.tag == "set-house-event":
            walker.houses = walker.houses | self._setting(element, scope)
        elif element.tag == "event-tree":
            walker.link = element
        elif element.tag in _REFUSED:
            raise ModelError(
                say(
                    "<{tag}> '{name}' would change the answer and is not supported; switch between "
                    "the two forms with a house event",
                    tag=element.tag,
                    name=shorten(element.get("name", "")),
                )
            )
        else:
            raise ModelError(
                self.documents.speller.unknown(say("instruction"), element.tag, _KNOWN)
            )

    def formula(self, holder: Element, scope: Scope, owner: str) -> Structure:
        """As success logic, with each house event at its own value."""
        if holder not in self._formulas:
            self._formulas[holder] = self._gates.formula(holder, scope, owner)
        return self._formulas[holder]

    def _setting(self, element: Element, scope: Scope) -> dict[str, bool]:
        name, content = self.definitions.resolve(element, scope), content_of(element)
        if name not in self.definitions.of["house-event"]:
            raise ModelError(say("'{name}' is no house event; make it one", name=name))
        if (direction := element.get("direction", "forward").strip()) != "forward":
            raise ModelError(
                say(
                    "the direction '{text}' is not supported; set '{name}' before the formulas "
                    "that it should change",
                    text=shorten(direction),
                    name=name,
                )
            )
        if len(content) != 1 or content[0].tag not in ("constant", "bool"):
            raise ModelError(
                say("house event '{name}' is not a <constant>; make it one", name=name)
            )
        return {name: truth_of(content[0])}

    def _number(self, element: Element, scope: Scope, walker: Walker) -> float:
        from sysrel.distributions.time_formula import depends_on_time

        if (number := self._numbers.get(element)) is None:
            expressions, tested = self._events.expressions, list[Element]()
            expressions.test = lambda test: self._test(test, walker, tested)
            try:
                number = expressions.number(element, scope, walker.initiator)
            finally:
                expressions.test = None
            if not number >= 0:
                raise ModelError(
                    say("a branch has the number {number:g}; give 0 or more", number=number)
                )
            self.is_timed |= depends_on_time(number)
            if not tested:
                # A deviate is one quantity on every path that passes it.
                self._numbers[element] = number
        return number

    def _chosen(self, element: Element, scope: Scope, walker: Walker) -> list[Element]:
        from sysrel.distributions.time_formula import depends_on_time

        if len(content := content_of(element)) not in (2, 3):
            raise ModelError(say("<if> needs a condition, and one or two instructions; give them"))
        expressions = self._events.expressions
        expressions.test = lambda test: self._test(test, walker, [])
        try:
            condition = expressions.condition(element, scope, walker.initiator)
        finally:
            expressions.test = None
        if depends_on_time(condition):
            raise ModelError(say("the condition of <if> depends on time; make it a fork"))
        if isinstance(condition, Formula):
            self.documents.warn(
                say(
                    "Conditions in the tree of {names} are decided as the file is read, so other "
                    "values of their parameters do not change them.",
                    names="",
                ),
                walker.initiator,
            )
        return content[1:2] if condition else content[2:]

    def _test(self, test: Element, walker: Walker, tested: list[Element]) -> bool:
        tested.append(test)
        name = self.definitions.name_of(test)
        if test.tag.lower() == "test-initiating-event":
            is_known = name in self.table("define-initiating-event")
            is_true = name == walker.initiator
        else:
            trees = self.table("define-event-tree").values()
            is_known = name in walker.states or any(
                each.get("name") == name
                for tree, _ in trees
                for each in tree.iterfind("define-functional-event")
            )
            is_true = walker.states.get(name) == test.get("state", "").strip()
        if not is_known:
            self.documents.warn(
                say("Tested but not defined, and so false: {names}.", names=""), name
            )
        return is_true

    def under(self, houses: dict[str, bool], formula: Structure) -> Structure:
        """The formula with these house events set. The gates that change lose their names."""
        if not houses:
            return formula
        inside, defined = self._houses_in, self.definitions.of["house-event"]
        for node in walk(formula, into=lambda each: each not in inside):
            if isinstance(node, Diagram) and node.name in defined:
                inside[node] = frozenset([node.name])
            elif node not in inside:
                found = {inside[part] for part in node.parts} - {_NO_HOUSES}
                inside[node] = found.pop() if len(found) == 1 else _NO_HOUSES.union(*found)

        def key(node: Structure) -> tuple[Structure, frozenset[tuple[str, bool]]]:
            return node, frozenset((name, houses[name]) for name in houses.keys() & inside[node])

        def is_new(node: Structure) -> bool:
            return not inside[node].isdisjoint(houses) and key(node) not in self._variants

        def variant(node: Structure) -> Structure:
            return self._variants.get(key(node), node)

        for node in walk(formula, into=is_new):
            if not is_new(node):
                continue
            self._steps += 1
            if not isinstance(node, Diagram):
                new = node.with_parts(tuple(map(variant, node.parts)))
            else:
                new = (
                    Constant(not houses[node.name]) if node.name in defined else variant(node.body)
                )
            self._variants[key(node)] = new
        return variant(formula)
