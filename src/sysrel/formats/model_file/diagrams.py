"""Diagrams in all their forms. Each is first planned, then built after those that it names."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from sysrel.errors import ModelError, Where
from sysrel.formats.logic import Parser, build, names_in
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import (
    Readers,
    Reading,
    as_node,
    attributes,
    number_of,
    numbers_of,
    reported,
)
from sysrel.formats.order import used_first
from sysrel.formats.units import PLAIN
from sysrel.messages import say
from sysrel.model.structure import Attributes, Diagram, Structure, from_cuts, from_paths
from sysrel.numerics.arrays import check_fraction

Named = Mapping[str, Structure]
Maker = Callable[[Named], Structure]

FORMS: dict[str, Readers] = {
    "logic": {},
    "fault": {},
    "paths": {},
    "cuts": {},
    "network": {"junctions": as_node, "terminals": as_node},
    "standby": {
        "switch": as_node,
        "switch_success": number_of(PLAIN, check_fraction),
        "active": Reading.count,
    },
    "load_sharing": {"factors": numbers_of(PLAIN), "needed": Reading.count},
}
"""Each mapping form of a diagram, and the keys that go with it."""
DESCRIPTION_KEYS: Readers = {"label": Reading.text, "attributes": attributes}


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
        self, reading: Reading, named: dict[str, Structure], declared: Collection[str]
    ) -> None:
        self.reading, self.named, self.declared = reading, named, declared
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
            return self.reading.count("the number of atleast", Node(text, 0))
        except ModelError as error:
            raise ModelError(each._replace(where=None) for each in error.problems) from None

    def define(self, nodes: dict[str, Node]) -> dict[str, Diagram]:
        plans = {}
        for name, node in nodes.items():
            try:
                plans[name] = self.plan(f"diagram '{name}'", node)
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
        return {name: built[name] for name in nodes if name in built}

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
            from sysrel.model.block import Block

            self.named.update({name: Block(name) for name in missing if name.strip()})
            if not all(map(str.strip, missing)):
                raise reported()
        return plan.make(self.named)

    def plan(self, what: str, node: Node) -> Plan:
        reading, where = self.reading, self.reading.where_key(node)
        uses = self._uses = []
        if isinstance(node.value, str):
            return Plan(uses, self._expression(node), where)
        if isinstance(node.value, list):
            raise ModelError(
                say("{what} is a list; write series(a, b), parallel(a, b) or a & b", what=what)
            )
        forms = [key for key in node.value if key in FORMS]
        if len(forms) != 1:
            others = [key for keys in FORMS.values() for key in keys]
            if len(reading.check_keys(what, node, [*FORMS, *others, *DESCRIPTION_KEYS])) < len(
                node.value
            ):
                raise reported()
            raise ModelError(
                say("{what} needs exactly one of {names}", what=what, names=", ".join(FORMS))
            )
        form = forms[0]
        required = ["factors"] * (form == "load_sharing")
        given = reading.fields(
            what, node, {form: as_node} | FORMS[form] | DESCRIPTION_KEYS, required
        )
        described = {key: given.pop(key) for key in DESCRIPTION_KEYS if key in given}
        body = given.pop(form)
        try:
            make = self._form(form, body, given, where)
        except ModelError as error:
            reading.problems.absorb(error, reading.where(body))
            raise reported() from None
        return Plan(uses, make, where, fault=form == "fault", **described)

    def _form(self, form: str, body: Node, options: dict[str, Any], where: Where) -> Maker:
        if form in ("logic", "fault"):
            return self._expression(body, fault=form == "fault")
        if form in ("paths", "cuts"):
            sets = self.reading.each(self.reading.items(form, body), self._one_set)
            if not sets:
                raise ModelError(say("{form} is empty; write it like [[a, b], [c]]", form=form))
            if len(sets) > 1 and all(
                isinstance(item.value, str) and len(names) == 1
                for item, names in zip(self.reading.items(form, body), sets, strict=True)
            ):
                raise ModelError(
                    say(
                        "{form} could be one set or several; write [[a, b]] or [[a], [b]]",
                        form=form,
                    )
                )
            join = from_paths if form == "paths" else from_cuts
            return lambda named: join([named[name] for name in names] for names in sets)
        if form == "network":
            from sysrel.formats.model_file.networks import plan_network

            return plan_network(self.reading, self.declared, self.use, body, options, where)
        from sysrel.model.groups import LoadSharing, Standby

        units = self._members(form, body)
        if form == "load_sharing":
            return lambda named: LoadSharing(
                tuple(map(named.__getitem__, units)), **options, where=where
            )
        switch = self._expression(options.pop("switch")) if "switch" in options else None
        return lambda named: Standby(
            tuple(named[unit] for unit in units),
            None if switch is None else switch(named),
            **options,
            where=where,
        )

    def _expression(self, node: Node, *, fault: bool = False) -> Maker:
        program = self._parser.parse(self.reading.text("the expression", node))
        self.use(names_in(program), node)
        return lambda named: build(program, named, fault=fault)

    def _one_set(self, node: Node) -> list[str]:
        if not node.value:
            raise ModelError(say("a path or cut is empty; give it at least one name"))
        return self._members("a path or cut", node)

    def _members(self, what: str, node: Node) -> list[str]:
        members = self.reading.names(what, node, self.declared)
        for name, holder in members:
            self.use([name], holder)
        return [name for name, _ in members]

    def use(self, names: list[str], node: Node, what: str = "block or diagram") -> None:
        """Record that the diagram in hand uses these names, and report those that are unknown."""
        self._uses += names
        self.used.update(names)
        for name in names:
            if name not in self.declared and self.reports_unknown:
                message = self.reading.speller.unknown(what, name, self.declared)
                self.reading.problems.add(message, self.reading.where(node))
