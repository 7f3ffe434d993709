"""Diagrams in all their forms. Each is first planned, then built after those that it names."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from sysrel.errors import ModelError, Where
from sysrel.formats.logic import Parser, build, names_in
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading, reported
from sysrel.formats.order import used_first
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.structure import Attributes, Diagram, Structure, from_cuts, from_paths
from sysrel.parameters.keys import A_FRACTION, A_NUMBER, ATTRIBUTES, LABEL, Key, by_name

Named = Mapping[str, Structure]
Maker = Callable[[Named], Structure]

_BLOCK_OR_DIAGRAM = say("block or diagram")
DESCRIPTION_KEYS = (LABEL._replace(help=say("What success means.")), ATTRIBUTES)


class Form(NamedTuple):
    """A way to write a diagram as a mapping. The first key names it, and holds its body."""

    keys: tuple[Key, ...]
    plan: "Callable[[Diagrams, Node, dict[str, Any], Where], Maker]"
    """From the body and the values of the other keys, what builds the structure."""
    is_fault_tree: bool = False


class Plan(NamedTuple):
    uses: list[str]
    make: Maker
    where: Where
    label: str = ""
    attributes: Attributes = ()
    fault: bool = False


class Diagrams:
    """Plans and builds structures over the `declared` names. `named` holds those that exist."""

    def __init__(
        self, reading: Reading, named: dict[str, Structure], declared: dict[str, Any]
    ) -> None:
        self.reading, self.named, self.declared = reading, named, declared
        self.defined: dict[str, Diagram] = {}
        self.used: set[str] = set()
        self.reports_unknown = True
        self._uses: list[str] = []
        self._parser = Parser(declared, reading.speller, self._count)

    def _count(self, text: str) -> int:
        if text.isascii() and text.isdigit() and len(text) < 10:
            return int(text)
        if text in self.declared and text not in self.reading.numbers.declared:
            raise ModelError(say("atleast lacks its number; write it like atleast(2, a, b, c)"))
        try:
            return self.reading.count(say("the number of atleast"), Node(text, 0))
        except ModelError as error:
            raise ModelError(each._replace(where=None) for each in error.problems) from None

    def define(self, nodes: dict[str, Node]) -> None:
        plans = {}
        for name, node in nodes.items():
            try:
                plans[name] = self.plan(say("diagram '{name}'", name=name), node)
            except ModelError as error:
                self.reading.problems.absorb(error, self.reading.where(node))

        def on_cycle(name: str, way: str) -> None:
            message = say(
                "diagram '{name}' contains itself ({way}); break the circle", name=name, way=way
            )
            self.reading.problems.add(message, plans[name].where)

        built = {}
        for name in used_first({name: plan.uses for name, plan in plans.items()}, on_cycle):
            try:
                self.named[name] = built[name] = self.diagram(name, plans[name])
            except ModelError as error:
                self.reading.problems.absorb(error, plans[name].where)
        self.defined |= {name: built[name] for name in nodes if name in built}

    def diagram(self, name: str, plan: Plan) -> Diagram:
        return Diagram(
            name,
            self.make(plan),
            label=plan.label,
            fault=plan.fault,
            attributes=plan.attributes,
            where=plan.where,
        )

    def make(self, plan: Plan) -> Structure:
        if missing := [name for name in plan.uses if name not in self.named]:
            # These are reported already; stand-ins let the other problems show too.
            self.named.update({name: Block(name) for name in missing if name.strip()})
            if not all(map(str.strip, missing)):
                raise reported()
        return plan.make(self.named)

    def plan(self, what: str, node: Node) -> Plan:
        reading, where = self.reading, self.reading.where_key(node)
        uses = self._uses = []
        if isinstance(node.value, str):
            return Plan(uses, self.expression(node), where)
        if isinstance(node.value, list):
            raise ModelError(
                say("{what} is a list; write series(a, b), parallel(a, b) or a & b", what=what)
            )
        forms = [key for key in node.value if key in FORMS]
        if len(forms) != 1:
            known = by_name(
                [*(key for form in FORMS.values() for key in form.keys), *DESCRIPTION_KEYS]
            )
            if len(reading.check_keys(what, node, dict.fromkeys([*FORMS, *known]))) < len(
                node.value
            ):
                raise reported()
            raise ModelError(
                say("{what} needs exactly one of {names}", what=what, names=", ".join(FORMS))
            )
        form = FORMS[forms[0]]
        given = reading.fields(what, node, by_name((*form.keys, *DESCRIPTION_KEYS)))
        described = {key.name: given.pop(key.name) for key in DESCRIPTION_KEYS if key.name in given}
        body = given.pop(forms[0])
        try:
            make = form.plan(self, body, given, where)
        except ModelError as error:
            reading.problems.absorb(error, reading.where(body))
            raise reported() from None
        return Plan(uses, make, where, fault=form.is_fault_tree, **described)

    def expression(self, node: Node, *, fault: bool = False) -> Maker:
        program = self._parser.parse(self.reading.text(say("the expression"), node))
        self.use(names_in(program), node)
        return lambda named: build(program, named, fault=fault)

    def members(self, what: str, node: Node) -> list[str]:
        members = self.reading.names(what, node, self.declared)
        for name, holder in members:
            self.use([name], holder)
        return [name for name, _ in members]

    def use(self, names: list[str], node: Node, what: str = _BLOCK_OR_DIAGRAM) -> None:
        """Record that the diagram in hand uses these names, and report those that are unknown."""
        self._uses += names
        self.used.update(names)
        for name in names:
            if name not in self.declared and self.reports_unknown:
                message = self.reading.speller.unknown(what, name, self.declared)
                self.reading.problems.add(message, self.reading.where(node))


def _logic(diagrams: Diagrams, body: Node, *_: object, fault: bool = False) -> Maker:
    return diagrams.expression(body, fault=fault)


def _sets(form: str, diagrams: Diagrams, body: Node, *_: object) -> Maker:
    def one_set(node: Node) -> list[str]:
        if not node.value:
            raise ModelError(say("a path or cut is empty; give it at least one name"))
        return diagrams.members(say("a path or cut"), node)

    items = diagrams.reading.items(form, body)
    if not (sets := diagrams.reading.each(items, one_set)):
        raise ModelError(say("{form} is empty; write it like [[a, b], [c]]", form=form))
    is_flat = all(isinstance(item.value, str) for item in items)
    if len(sets) > 1 and is_flat and all(len(names) == 1 for names in sets):
        raise ModelError(
            say("{form} could be one set or several; write [[a, b]] or [[a], [b]]", form=form)
        )
    join = from_paths if form == "paths" else from_cuts
    return lambda named: join([named[name] for name in names] for names in sets)


def _network(diagrams: Diagrams, body: Node, options: dict[str, Any], where: Where) -> Maker:
    from sysrel.formats.model_file.networks import plan_network

    return plan_network(diagrams.reading, diagrams.declared, diagrams.use, body, options, where)


def _standby(diagrams: Diagrams, body: Node, options: dict[str, Any], where: Where) -> Maker:
    units = diagrams.members("standby", body)
    switch = diagrams.expression(options.pop("switch")) if "switch" in options else None
    return lambda named: Standby(
        tuple(named[unit] for unit in units),
        None if switch is None else switch(named),
        **options,
        where=where,
    )


def _spare_gate(diagrams: Diagrams, body: Node, _: object, where: Where) -> Maker:
    from sysrel.model.dynamic_gates import SpareGate

    units = diagrams.members("spare_gate", body)
    return lambda named: SpareGate(tuple(named[unit] for unit in units), where)


def _load_sharing(diagrams: Diagrams, body: Node, options: dict[str, Any], where: Where) -> Maker:
    units = diagrams.members("load_sharing", body)
    return lambda named: LoadSharing(tuple(named[unit] for unit in units), **options, where=where)


_raw = partial(Key, is_raw=True)
_body = partial(_raw, required=True)
_SETS = (Key("", "names"),)
FORMS = {
    form.keys[0].name: form
    for form in (
        Form(
            (_body("logic", "text", say("An expression in which each name means: works.")),), _logic
        ),
        Form(
            (_body("fault", "text", say("An expression in which each name means: has failed.")),),
            partial(_logic, fault=True),
            is_fault_tree=True,
        ),
        Form(
            (_body("paths", "list", say("Success paths."), inner=_SETS),), partial(_sets, "paths")
        ),
        Form((_body("cuts", "list", say("Cut sets."), inner=_SETS),), partial(_sets, "cuts")),
        Form(
            (
                _body(
                    "network",
                    "names",
                    say("Chains, such as in -> a -> out, j -- e -- k or A -[cable]- B."),
                ),
                _raw("junctions", "names", say("Nodes that never fail.")),
                _raw(
                    "terminals",
                    "names",
                    say("The nodes that must stay connected, or all; by default in and out."),
                ),
                Key(
                    "coordinates",
                    "table",
                    say("Where drawings put each node: [x, y], with y upwards."),
                    inner=(Key("", "row", inner=(Key("x", A_NUMBER), Key("y", A_NUMBER))),),
                    is_raw=True,
                ),
            ),
            _network,
        ),
        Form(
            (
                _body("standby", "names", say("Units that take over in order.")),
                _raw("switch", "text", say("A block that must be alive at each changeover.")),
                Key(
                    "switch_success",
                    A_FRACTION,
                    say("The chance that one changeover succeeds."),
                    default=1,
                ),
                Key("active", "count", say("How many units run at a time."), default=1),
            ),
            _standby,
        ),
        Form(
            (_body("spare_gate", "names", say("Units that take over as in a Galileo file.")),),
            _spare_gate,
        ),
        Form(
            (
                _body("load_sharing", "names", say("Blocks that share a load.")),
                Key(
                    "factors",
                    "list",
                    say("What multiplies the survivors' hazards after 1, 2, ... failures."),
                    required=True,
                    inner=(Key("", A_NUMBER),),
                    may_be_lone=True,
                ),
                Key("needed", "count", say("How many must work."), default=1),
            ),
            _load_sharing,
        ),
    )
}
