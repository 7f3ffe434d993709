"""Initiating events, each with its tree and its frequency; and the consequences of sequences."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy

from sysrel.errors import ModelError
from sysrel.formats.names import unused_name
from sysrel.formats.open_psa.definitions import Definition, Scope
from sysrel.formats.open_psa.documents import content_of, description_of
from sysrel.formats.open_psa.events import Events
from sysrel.formats.open_psa.instructions import Instructions, Walker
from sysrel.formats.open_psa.numbers import number_from
from sysrel.formats.open_psa.walking import Walking
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.event_trees import EventTree, Route, Sequence

NAME_ATTRIBUTE, CONSEQUENCE_ATTRIBUTE = "sysrel-name", "sysrel-consequence"
FREQUENCY_ATTRIBUTE = "sysrel-frequency-parameter"
PER_YEAR_ATTRIBUTE = "sysrel-per-year"
"""SCRAM's schema has no place for frequencies or consequences, so attributes keep them."""
_SOURCES = ("frequency", "basic-event", "parameter", "gate", "consequence", "consequence-group")


class Initiators:
    """`closing` gives the last branches of a path, from the house events that are set on it."""

    def __init__(
        self,
        instructions: Instructions,
        events: Events,
        used: set[str],
        closing: Callable[[dict[str, bool]], Route],
    ) -> None:
        self._instructions, self._events, self._used = instructions, events, used
        self._documents, self._definitions = instructions.documents, instructions.definitions
        self._closing, self._walking = closing, Walking(instructions)
        self.basic_events: set[str] = set()
        """Those that give a frequency."""

    def read(self) -> dict[str, EventTree]:
        documents, table = self._documents, self._instructions.table
        initiators, trees = table("define-initiating-event"), table("define-event-tree")
        homes, reached = self._homes(), dict[str, dict[Element, list[Route]]]()
        for name, (element, scope) in initiators.items():
            if name not in homes:
                documents.warn(
                    say("These initiating events have no tree: {names}.", names=""), name
                )
                continue
            with documents.problems.at(documents.where(element)):
                walker = Walker(name)
                own = [each for each in content_of(element) if each.tag not in _SOURCES]
                self._instructions.run(own, scope, walker)
                reached[name] = self._ends(homes[name], walker)
        started = {tree for tree, _ in homes.values()}
        links = {each.get("name") for t, _ in trees.values() for each in t.iter("event-tree")}
        links.update(
            e.get("name") for r, _ in table("define-rule").values() for e in r.iter("event-tree")
        )
        for name, definition in trees.items():
            if definition[0] in started or definition[0] in self._walking.linked:
                continue
            if name in links and initiators:
                continue
            name = unused_name(name, initiators)
            documents.warn(say("No initiating event leads to the tree {names}.", names=""), name)
            with documents.problems.at(documents.where(definition[0])):
                reached[name], homes[name] = self._ends(definition, Walker(name)), definition
        documents.problems.raise_any()

        consequences, found = self._consequences(reached), dict[str, EventTree]()
        for name, ends in reached.items():
            element, scope = initiators.get(name, homes[name])
            label, attributes = description_of(element)
            own_name = unused_name(dict(attributes).get(NAME_ATTRIBUTE, name), found)
            with documents.problems.at(documents.where(element)):
                found[own_name] = EventTree(
                    own_name,
                    list(_sequences(ends, consequences.get(name, {}))),
                    self._frequency(name, element, scope) if name in initiators else None,
                    label=label,
                    where=documents.where(element),
                )
        return found

    def _ends(self, tree: Definition, walker: Walker) -> dict[Element, list[Route]]:
        ends: dict[Element, list[Route]] = {}
        for sequence, route, houses in self._walking.ends(tree, walker):
            ends.setdefault(sequence, []).append(route + self._closing(houses))
        return ends

    def _homes(self) -> dict[str, Definition]:
        """The tree of each initiating event: its own, or that of a group that it is in."""
        table, homes = self._instructions.table, dict[str, Definition]()
        for kind in "define-initiating-event", "define-initiating-event-group":
            for element, _ in table(kind).values():
                if not element.get("event-tree"):
                    continue
                tree = self._instructions.find(
                    say("event tree"), element, table("define-event-tree"), "event-tree"
                )
                for member in self._members(element, "initiating-event"):
                    if homes.setdefault(name := member.get("name", "").strip(), tree) != tree:
                        raise self._documents.error(
                            say("'{name}' starts two event trees; keep one", name=name), element
                        )
        return homes

    def _members(self, group: Element, kind: str) -> Iterator[Element]:
        """The definitions of this kind in a group, and in the groups inside it."""
        pending, seen = [group], {group}
        while pending:
            if (element := pending.pop()).tag == f"define-{kind}":
                yield element
                continue
            for member in content_of(element):
                if member.tag not in (kind, f"{kind}-group"):
                    raise self._documents.error(
                        say("<{tag}> has no place in a group; remove it", tag=member.tag), member
                    )
                table = self._instructions.table(f"define-{member.tag}")
                if (inner := self._instructions.find(say("name"), member, table)[0]) not in seen:
                    seen.add(inner)
                    pending.append(inner)

    def _frequency(self, name: str, element: Element, scope: Scope) -> float | None:
        attributes = dict(description_of(element)[1])
        sources = [each for each in content_of(element) if each.tag in _SOURCES]
        if not sources and PER_YEAR_ATTRIBUTE in attributes:
            return number_from(attributes[PER_YEAR_ATTRIBUTE]) / 8760
        if not sources and FREQUENCY_ATTRIBUTE in attributes:
            sources = [element.makeelement("parameter", name=attributes[FREQUENCY_ATTRIBUTE])]
        if not sources:
            return self._by_naming(name)
        if len(sources) > 1 or (source := sources[0]).tag not in _SOURCES[:3]:
            raise ModelError(
                say(
                    "'{name}' takes its frequency from <{tag}>, which is not supported; give it "
                    "one basic event or parameter",
                    name=name,
                    tag=sources[-1].tag,
                )
            )
        if source.tag == "basic-event":
            if (event := self._definitions.resolve(source, scope)) in self._used:
                raise ModelError(
                    say(
                        "'{event}' is both an initiating event and an input of the logic; give "
                        "one of the two an event of its own",
                        event=event,
                    )
                )
            return self._of_event(event)
        from sysrel.distributions.time_formula import depends_on_time
        from sysrel.formats.open_psa.units import as_frequency

        if source.tag == "parameter":
            holder = element.makeelement("frequency")
            holder.append(copy(source))
            source = holder
        value = self._events.expressions.value(source, scope, name)
        if depends_on_time(value.written) or value.power not in (None, 0, -1):
            raise ModelError(
                say("the frequency of '{name}' is no constant rate; give one", name=name)
            )
        return as_frequency(value)

    def _of_event(self, event: str) -> float | None:
        from sysrel.parameters.formula import Formula

        if event not in self._definitions.of["basic-event"]:
            raise ModelError(say("'{name}' is no basic event; name one", name=event))
        self.basic_events.add(event)
        if isinstance(frequency := self._events.frequency(event), Formula):
            from sysrel.distributions.time_formula import depends_on_time

            if depends_on_time(frequency):
                raise ModelError(
                    say("the frequency of '{name}' is no constant rate; give one", name=event)
                )
        return frequency

    def _by_naming(self, name: str) -> float | None:
        """Exports from SAPHIRE give the frequency of INIT68 only as the basic event BE68."""
        number = re.fullmatch(r"INIT(\d+)", name)
        event = f"BE{number[1]}" if number else ""
        if event in self._used or event not in self._definitions.of["basic-event"]:
            return None
        self._documents.warn(
            say(
                "A frequency a year is taken from the unused basic event with the same number: "
                "{names}.",
                names="",
            ),
            f"{name} = {event}",
        )
        return self._of_event(event)

    def _consequences(
        self, reached: dict[str, dict[Element, list[Route]]]
    ) -> dict[str, dict[Element, list[str]]]:
        """For each initiator and each of its sequences, the consequences and their groups."""
        table, found = self._instructions.table, dict[str, dict[Element, list[str]]]()
        named = table("define-consequence", "define-consequence-group")
        for name, (element, _) in named.items():
            for single in self._members(element, "consequence"):
                parts = {each.tag: each.get("name", "").strip() for each in content_of(single)}
                initiator, wanted = parts.get("initiating-event", ""), parts.get("sequence")
                ends = [
                    e for e in reached.get(initiator, ()) if e.get("name", "").strip() == wanted
                ]
                if len(content_of(single)) != 2 or not ends:
                    message = say(
                        "consequence '{name}' must name one initiating event, and one sequence in "
                        "which its tree ends; mend it",
                        name=single.get("name"),
                    )
                    raise self._documents.error(message, single)
                for end in ends:
                    found.setdefault(initiator, {}).setdefault(end, []).append(name)
        counts = Counter(end for ends in reached.values() for end in ends)
        if not named and (shared := [end for end, count in counts.items() if count > 1]):
            # An end state that several initiators reach is a consequence by its own name.
            names = Counter(end.get("name") for end in shared)
            own = {end: [end.get("name", "")] for end in shared if names[end.get("name")] == 1}
            return dict.fromkeys(reached, own)
        return found


def _sequences(
    ends: dict[Element, list[Route]], consequences: dict[Element, list[str]]
) -> Iterator[Sequence]:
    taken: set[str] = set()
    for element, routes in ends.items():
        label, attributes = description_of(element)
        kept, tree = dict(attributes), element.getparent()
        name = kept.get(NAME_ATTRIBUTE) or element.get("name", "").strip()
        if name in taken and tree is not None:
            name = unused_name(f"{tree.get('name')}.{name}", taken)
        taken.add(name)
        own = [*consequences.get(element, ()), *_listed(kept.get(CONSEQUENCE_ATTRIBUTE, ""))]
        if len(routes) == 1:
            yield Sequence(name, routes[0], own, label=label)
        else:
            yield Sequence(name, None, own, paths=routes, label=label)


def _listed(text: str) -> list[str]:
    """One name, or several as a list in JSON."""
    try:
        names = json.loads(text) if text.startswith('["') else [text]
    except (ValueError, RecursionError):
        names = [text]
    return [str(name) for name in names if name]
