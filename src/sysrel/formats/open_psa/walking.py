"""Walks an event tree from its initial state, through named branches and links, to each end."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from operator import mul
from typing import NamedTuple

from sysrel.formats.names import shorten
from sysrel.formats.open_psa.definitions import Definition, Scope
from sysrel.formats.open_psa.documents import content_of, description_of
from sysrel.formats.open_psa.instructions import Instructions, Walker
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.event_trees import Branch, Route
from sysrel.model.paths import joined_by

_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_ENDS = ("fork", "sequence", "branch")
_LONGEST_HEADING = 40


class _Tree(NamedTuple):
    scope: Scope
    start: Element
    sequences: dict[str, Definition]
    branches: dict[str, Definition]
    headings: dict[str, str]


class _Place(NamedTuple):
    """A branch that is still to be walked. `passed` are the named branches and trees before it."""

    tree: _Tree
    branch: Element
    walker: Walker
    route: Route
    column: str
    state: str
    passed: tuple[Element, ...]


class End(NamedTuple):
    sequence: Element
    route: Route
    houses: dict[str, bool]


class Walking:
    def __init__(self, instructions: Instructions) -> None:
        self._instructions, self._documents = instructions, instructions.documents
        self._trees: dict[Element, _Tree] = {}
        self.linked: set[Element] = set()

    def tree(self, definition: Definition) -> _Tree:
        element, scope = definition
        if element in self._trees:
            return self._trees[element]
        parts: dict[str, list[Definition]] = {tag: [] for tag in _PARTS}
        for part in content_of(element):
            if part.tag not in parts:
                message = self._documents.speller.unknown(say("element"), part.tag, _PARTS)
                raise self._documents.error(message, part)
            parts[part.tag].append((part, scope))
        if len(parts["initial-state"]) != 1:
            raise self._documents.error(
                say("an event tree needs one <initial-state>; give it one"), element
            )
        events, sequences, branches = (self._instructions.by_name(parts[tag]) for tag in _PARTS[:3])
        labels = {name: description_of(each)[0] for name, (each, _) in events.items()}
        counts = Counter([*labels.values(), *(name for name in labels if labels[name] != name)])
        headings = {
            name: label if 0 < len(label) <= _LONGEST_HEADING and counts[label] == 1 else name
            for name, label in labels.items()
        }
        tree = _Tree(scope, parts["initial-state"][0][0], sequences, branches, headings)
        return self._trees.setdefault(element, tree)

    def ends(self, definition: Definition, walker: Walker) -> Iterator[End]:
        """From the top of the tree to its bottom."""
        tree = self.tree(definition)
        pending = [_Place(tree, tree.start, walker, (), "", "", (definition[0],))]
        while pending:
            place = pending.pop()
            *instructions, last = content_of(place.branch) or [place.branch]
            self._instructions.spend(1 + len(place.route) + len(place.passed), last)
            if last.tag not in _ENDS or any(each.tag in _ENDS for each in instructions):
                message = say(
                    "<{tag}> must end in one <fork>, <sequence> or <branch>; give it one, after "
                    "its instructions",
                    tag=place.branch.tag,
                )
                raise self._documents.error(message, place.branch)
            self._instructions.run(instructions, place.tree.scope, place.walker)
            if (link := place.walker.link) is not None:
                raise self._documents.error(
                    say("a link stands on a path; move it into a <define-sequence>"), link
                )
            if last.tag == "fork":
                pending += reversed(list(self._paths(place, last)))
            elif last.tag == "branch":
                named = self._instructions.find(say("branch"), last, place.tree.branches)[0]
                pending.append(place._replace(branch=named, passed=self._onto(place, named, last)))
            elif isinstance(after := self._end(place, last), End):
                yield after
            else:
                pending.append(after)

    def _paths(self, place: _Place, fork: Element) -> Iterator[_Place]:
        name, walker, route = fork.get("functional-event", "").strip(), place.walker, _closed(place)
        if not name or not (paths := content_of(fork)) or any(p.tag != "path" for p in paths):
            raise self._documents.error(
                say("a <fork> names its functional-event, and holds only <path>; mend it"), fork
            )
        for path in paths:
            state = path.get("state", "").strip()
            onward = Walker(walker.initiator, walker.states | {name: state}, walker.houses)
            column = place.tree.headings.get(name, name)
            yield _Place(place.tree, path, onward, route, column, state, place.passed)

    def _end(self, place: _Place, reference: Element) -> End | _Place:
        instructions, known = self._instructions, place.tree.sequences
        trees = instructions.table("define-event-tree")
        if (name := reference.get("name", "").strip()) not in known:
            # In SCRAM the sequences of all trees share one space of names.
            homes = [t.sequences for t in map(self.tree, trees.values()) if name in t.sequences]
            known = homes[0] if len(homes) == 1 else known
        sequence, scope = instructions.find(say("sequence"), reference, known)
        walker = Walker(place.walker.initiator, place.walker.states, place.walker.houses)
        last = place._replace(walker=walker, route=_closed(place), column="", state="")
        instructions.run(content_of(sequence), scope, walker)
        if walker.link is None:
            return End(sequence, _closed(last), walker.houses)
        linked = instructions.find(say("event tree"), walker.link, trees)
        self.linked.add(linked[0])
        tree, passed = self.tree(linked), self._onto(place, linked[0], walker.link)
        onward = Walker(walker.initiator, {}, walker.houses)
        return _Place(tree, tree.start, onward, _closed(last), "", "", passed)

    def _onto(self, place: _Place, target: Element, reference: Element) -> tuple[Element, ...]:
        if target in place.passed:
            name = shorten(target.get("name", ""))
            raise self._documents.error(
                say("'{name}' leads back to itself; break the circle", name=name), reference
            )
        return (*place.passed, target)


def _closed(place: _Place) -> Route:
    """The path so far, with what has been collected since the last fork as one more branch."""
    formulas, numbers = place.walker.formulas, place.walker.numbers
    if not (formulas or numbers or place.column):
        return place.route
    branch = Branch(
        joined_by("series", formulas) if formulas else None,
        probability=reduce(mul, numbers) if numbers else None,
        column=place.column,
        state=place.state,
    )
    return (*place.route, branch)
