"""One or more Open-PSA files as a model."""

from typing import TYPE_CHECKING

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Fixed
from sysrel.errors import ModelError, Problem, Where
from sysrel.formats.open_psa.definitions import Definitions, Scope
from sysrel.formats.open_psa.documents import Documents, content_of, description_of, truth_of
from sysrel.formats.open_psa.gates import Gates
from sysrel.formats.open_psa.numbers import number_in
from sysrel.formats.open_psa.screening import screen
from sysrel.formats.xml_tree import Element, line_of
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.model.structure import Constant, Diagram
from sysrel.once import once

if TYPE_CHECKING:
    from sysrel.formats.open_psa.expressions import Expressions
    from sysrel.model.common_cause import CommonCause

DEFAULT_MISSION_TIME = 8760.0
MISSION_TIME_ATTRIBUTE, SYSTEM_ATTRIBUTE = "sysrel-mission-time", "sysrel-system"
"""Attributes of the whole model that keep what the standard has no place for."""


def read_open_psa(files: dict[str, bytes], allow_outside: bool) -> Model:
    documents = Documents(files, allow_outside)
    definitions = Definitions(documents)
    screen(documents)
    gates = Gates(documents, definitions)
    gates.plan()
    events = _Events(documents, definitions)
    groups = events.read_groups()
    blocks, houses = events.read_blocks(), events.read_houses()
    diagrams = gates.build({**blocks, **houses})
    if houses or groups or events.out_of_range:
        used = {name for names in gates.uses.values() for name in names}
        if groups:
            from sysrel.formats.open_psa.common_cause import check_members

            check_members(documents, definitions, used)
        diagrams |= {name: house for name, house in houses.items() if name in used}
        for name, problem in events.out_of_range.items():
            if name in used:
                documents.problems.add(*problem)
            else:
                documents.warn(
                    say("In no gate, and left without their value above 1: {names}.", names=""),
                    name,
                )
    where = Where(next(iter(files)))
    if not definitions.of["gate"] and not documents.problems.found:
        raise ModelError(
            say("there is no gate here; give the file with the fault trees too"), where
        )

    title = description_of(documents.roots[0])[0]
    if len(definitions.trees) == 1:
        title = title or description_of(definitions.trees[0])[0]
    mission_time = None
    if (kept := documents.model_attribute(MISSION_TIME_ATTRIBUTE)) is not None:
        from sysrel.formats.quantities import parse_time

        with documents.problems.at(where):
            mission_time = parse_time(kept, "h")
    elif any(
        isinstance(each.life, Distribution) and each.life.depends_on_time
        for each in blocks.values()
    ):
        mission_time = DEFAULT_MISSION_TIME
        documents.notes.append(say("Open-PSA gives no mission time; the default is 8760 h."))
    expressions = events.expressions if events.has_expressions else None
    system = diagrams.get(documents.model_attribute(SYSTEM_ATTRIBUTE) or "")
    documents.problems.raise_any()
    return Model(
        blocks=blocks,
        diagrams=diagrams,
        system=system,
        parameters={} if expressions is None else expressions.parameters,
        time_powers={} if expressions is None else expressions.powers,
        common_cause=groups,
        title=title,
        mission_time=mission_time,
        notes=tuple(documents.all_notes()),
        where=where,
    )


class _Events:
    """Basic and house events."""

    def __init__(self, documents: Documents, definitions: Definitions) -> None:
        self._documents, self._definitions = documents, definitions
        self._fixed: dict[str | None, Distribution] = {}
        self._of_groups: dict[str, Distribution | None] = {}
        self.out_of_range: dict[str, Problem] = {}
        """Exports list the frequencies of initiating events as basic events that no gate uses."""

    @once
    def expressions(self) -> "Expressions":
        from sysrel.formats.open_psa.expressions import Expressions

        return Expressions(self._documents, self._definitions)

    @property
    def has_expressions(self) -> bool:
        return "expressions" in vars(self) or bool(self._definitions.of["parameter"])

    def read_groups(self) -> "tuple[CommonCause, ...]":
        documents, groups = self._documents, []
        for name, definition, members in self._definitions.groups:
            from sysrel.formats.open_psa.common_cause import read_group

            with documents.problems.at(documents.where(definition[0])):
                group, distribution = read_group(
                    documents, self.expressions, name, definition, members
                )
                for member in members:
                    if self._of_groups.setdefault(member, distribution) != distribution:
                        raise ModelError(
                            say(
                                "'{member}' is in two groups with different distributions; keep "
                                "one",
                                member=member,
                            )
                        )
                groups.append(group)
        return tuple(groups)

    def read_blocks(self) -> dict[str, Block]:
        documents, blocks = self._documents, {}
        file = documents.sole_file
        for name, (element, scope) in self._definitions.of["basic-event"].items():
            where = Where(file, line_of(element)) if file else documents.where(element)
            distribution = self._of_groups.get(name)
            # Most events hold one number, which an earlier event has held too.
            is_bare = len(element) == 1 and (first := element[0]).tag == "float"
            own = self._fixed.get(first.get("value")) if is_bare and not first.get("unit") else None
            try:
                own = own or self._distribution(name, element, scope, where)
                if own is not None and distribution is not None and own != distribution:
                    raise ModelError(
                        say(
                            "'{name}' has one probability here and another from its common-cause "
                            "group; remove this one",
                            name=name,
                        )
                    )
                distribution = distribution or own
            except ModelError as error:
                documents.problems.absorb(error, where)
            label, attributes = ("", ()) if is_bare else description_of(element)
            blocks[name] = Block(
                name, distribution, label=label, attributes=attributes, where=where
            )
        return blocks

    def _distribution(
        self, name: str, element: Element, scope: Scope, where: Where
    ) -> Distribution | None:
        content = content_of(element)
        if not content:
            return None
        first = content[0]
        if len(content) == 1 and first.tag == "float" and first.get("unit") is None:
            spelt = first.get("value") or first.text or ""
            if (known := self._fixed.get(spelt)) is None:
                if not self._is_probability(name, probability := number_in(first), where):
                    return None
                known = self._fixed[spelt] = Fixed(unreliability=probability)
            return known
        from sysrel.distributions.time_formula import depends_on_time, distribution_of

        number = self.expressions.number(element, scope, name)
        if depends_on_time(number) or self._is_probability(name, number, where):
            return distribution_of(number)
        return None

    def _is_probability(self, name: str, number: float, where: Where) -> bool:
        if not (number < 0 or number > 1):
            return True
        message = say(
            "the probability of '{name}' is {probability:g}; it must lie between 0 and 1",
            name=name,
            probability=number,
        )
        if number < 0:
            raise ModelError(message)
        self.out_of_range[name] = Problem(message, where)
        return False

    def read_houses(self) -> dict[str, Diagram]:
        documents, houses = self._documents, {}
        for name, (element, _) in self._definitions.of["house-event"].items():
            where, content = documents.where(element), content_of(element)
            with documents.problems.at(where):
                if len(content) > 1 or (content and content[0].tag not in ("constant", "bool")):
                    raise ModelError(
                        say("house event '{name}' is not a <constant>; make it one", name=name)
                    )
                if not content:
                    documents.warn(
                        say("House events with no value are false: {names}.", names=""), name
                    )
                body = Constant(not (content and truth_of(content[0])))
                label, attributes = description_of(element)
                houses[name] = Diagram(
                    name, body, label=label, fault=True, attributes=attributes, where=where
                )
        return houses
