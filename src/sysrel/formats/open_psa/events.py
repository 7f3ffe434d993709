"""Basic events, house events and common-cause groups."""

from typing import TYPE_CHECKING

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Fixed
from sysrel.errors import ModelError, Problem, Where
from sysrel.formats.open_psa.definitions import Definitions, Scope
from sysrel.formats.open_psa.documents import Documents, content_of, description_of, truth_of
from sysrel.formats.open_psa.numbers import number_in
from sysrel.formats.xml_tree import Element, line_of
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Constant, Diagram
from sysrel.once import once
from sysrel.parameters.units import HOURS_IN

if TYPE_CHECKING:
    from sysrel.formats.open_psa.expressions import Expressions
    from sysrel.model.common_cause import CommonCause


class Events:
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

    def frequency(self, name: str) -> float | None:
        """The value of a basic event that stands for an initiating event, per hour."""
        content = content_of(self._definitions.of["basic-event"][name][0])
        if self.has_expressions and name in self.expressions.given:
            from sysrel.formats.open_psa.units import as_frequency

            return as_frequency(self.expressions.given[name])
        return number_in(content[0]) / HOURS_IN["y"] if content else None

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
