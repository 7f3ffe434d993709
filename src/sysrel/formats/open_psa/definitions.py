"""What a model defines, in which tree or component, and what a reference means from there."""

from collections.abc import Iterator

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.open_psa.documents import DESCRIPTIONS, Documents
from sysrel.formats.xml_tree import Element
from sysrel.messages import say

EVENT_TREE_LAYER = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-rule", "define-consequence", "define-consequence-group"),
    *("define-alignment", "define-mission"),
)
_UPPER = (*EVENT_TREE_LAYER, "define-substitution")
_REFUSED = {
    "define-extern-function": say("external function"),
    "define-extern-library": say("external library"),
}
_WORDS = {
    "parameter": say("parameter"),
    "gate": say("gate"),
    "basic-event": say("basic event"),
    "house-event": say("house event"),
    "event": say("event"),
}
_KINDS = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
    "define-parameter": "parameter",
}
_EVENTS = ("gate", "basic-event", "house-event")
CONTAINERS = ("define-fault-tree", "define-component")
WRAPPERS = ("model-data", "opsa-mef", "open-psa")
_OTHER_TAGS = (*_KINDS, *CONTAINERS, *_UPPER, "model-data", "define-CCF-group")
_MOST_COMPONENT_DEPTH = 100


class Scope:
    """A fault tree or component. `prefix` is its path with a closing dot."""

    __slots__ = ("is_private", "meanings", "outer", "prefix")

    def __init__(self, prefix: str, outer: "Scope | None", is_private: bool) -> None:
        self.prefix, self.outer, self.is_private = prefix, outer, is_private
        self.meanings: dict[str, dict[str | None, str]] = {kind: {} for kind in _EVENTS}
        """For each kind of reference, the full names already found for names as written."""


Definition = tuple[Element, Scope]


class Definitions:
    """Definitions by kind and full name, which is the path for what is private."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents
        self.of: dict[str, dict[str, Definition]] = {kind: {} for kind in _KINDS.values()}
        self.groups: list[tuple[str, Definition, list[str]]] = []
        """Each common-cause group, with its name and the full names of its members."""
        self.trees: list[Element] = []
        self._paths: dict[str, dict[str, str]] = {kind: {} for kind in self.of}
        self.upper: dict[str, list[Definition]] = {}
        """What the layers above the fault trees define, by its tag."""
        self._group_elements: list[Definition] = []
        self._has_private = False
        pending = [(root, Scope("", None, False)) for root in reversed(documents.roots)]
        scopes = []
        while pending:
            scopes.append(pending[-1][1])
            pending += reversed(list(self._gather(*pending.pop())))
        if not self._has_private:
            # A name then means the same everywhere, and is looked up once.
            shared = {
                kind: dict(zip(self.of[kind], self.of[kind], strict=True)) for kind in _EVENTS
            }
            for scope in scopes:
                scope.meanings = shared  # type: ignore[assignment]
        for element, scope in self._group_elements:
            with documents.problems.at(documents.where(element)):
                self._add_group(element, scope)
        self._check_clashes()
        self._is_structure_only = not self.of["basic-event"]

    def _gather(self, container: Element, scope: Scope) -> Iterator[Definition]:
        """Record the definitions in a container, and yield the containers in it."""
        prefix, inherited = scope.prefix, "private" if scope.is_private else "public"
        for element in container:
            try:
                if (kind := _KINDS.get(element.tag)) is None:
                    if (inner := self._other(element, scope)) is not None:
                        yield element, inner
                    continue
                name = element.get("name", "").strip() or self.name_of(element)
                role = element.get("role", inherited)
                is_private = role == "private" or (role != "public" and _is_private(element, scope))
                full = prefix + name if is_private else name
                self._has_private |= is_private
                if (first := self.of[kind].setdefault(full, (element, scope)))[0] is not element:
                    self._repeated(full, first, (element, scope))
                self._paths[kind][full if is_private else prefix + name] = full
                if kind != "parameter":
                    scope.meanings[kind][name] = full
            except ModelError as error:
                self._documents.problems.absorb(error, self._documents.where(element))

    def _other(self, element: Element, scope: Scope) -> Scope | None:
        tag = element.tag
        if tag in WRAPPERS:
            return scope
        if tag in CONTAINERS:
            if scope.prefix.count(".") >= _MOST_COMPONENT_DEPTH:
                raise ModelError(
                    say(
                        "components nest over {most} deep; flatten them", most=_MOST_COMPONENT_DEPTH
                    )
                )
            self.trees += [element] * (tag == "define-fault-tree")
            prefix = f"{scope.prefix}{self.name_of(element)}."
            return Scope(prefix, scope, _is_private(element, scope))
        name = shorten(element.get("name", ""))
        if tag.lower() == "define-ccf-group":
            self._group_elements.append((element, scope))
            self._has_private |= _is_private(element, scope)
        elif tag in _UPPER:
            self.upper.setdefault(tag, []).append((element, scope))
        elif tag in _REFUSED:
            raise ModelError(
                say(
                    "the {what} '{name}' (<{tag}>) would change the answer and is not "
                    "supported; remove it, or write what it does as gates and expressions",
                    what=_REFUSED[tag],
                    name=name,
                    tag=tag,
                )
            )
        elif tag not in DESCRIPTIONS:
            raise ModelError(self._documents.speller.unknown(say("element"), tag, _OTHER_TAGS))
        return None

    def name_of(self, element: Element) -> str:
        if not (name := element.get("name", "").strip()):
            raise self._documents.error(
                say("<{tag}> has no name; give it one", tag=element.tag), element
            )
        return name

    def _repeated(self, name: str, first: Definition, again: Definition) -> None:
        has_references = first[0].tag == "define-gate" or first[0].find(".//parameter") is not None
        if shape_of(first[0]) != shape_of(again[0]) or (
            has_references and first[1].prefix != again[1].prefix and self._may_have_private()
        ):
            where = self._documents.where(first[0])
            raise ModelError(
                say(
                    "'{name}' is defined twice, first at {where}; rename or remove one",
                    name=name,
                    where=where,
                )
            )
        self._documents.warn(
            say("Defined more than once, each time alike: {names}.", names=""), name
        )

    def _may_have_private(self) -> bool:
        """Whether one spelling can mean different things in different trees."""
        roots = self._documents.roots
        return any(root.find(".//*[@role='private']") is not None for root in roots)

    def _add_group(self, element: Element, scope: Scope) -> None:
        prefix = scope.prefix if _is_private(element, scope) else ""
        name, members = prefix + self.name_of(element), []
        for member in element.iterfind("members/*"):
            if member.tag not in ("basic-event", "event"):
                raise self._documents.error(
                    say("<{tag}> is no member; list basic events", tag=member.tag), member
                )
            spelt = self.name_of(member)
            known = self._paths["basic-event"]
            full = known.get(scope.prefix + spelt) or known.get(prefix + spelt, prefix + spelt)
            known[scope.prefix + spelt] = full
            self.of["basic-event"].setdefault(full, (member, scope))
            members.append(full)
        for other, (first, _), _ in self.groups:
            if other == name:
                self._repeated(name, (first, scope), (element, scope))
                return
        self.groups.append((name, (element, scope), members))

    def _check_clashes(self) -> None:
        gates, events, houses = (self.of[kind] for kind in _EVENTS)
        for ones, others in (gates, events), (gates, houses), (events, houses):
            for name in sorted(ones.keys() & others.keys()):
                first, again = (self._documents.where(each[name][0]) for each in (ones, others))
                message = say(
                    "'{name}' is defined twice, also at {first}; rename or remove one",
                    name=name,
                    first=first,
                )
                self._documents.problems.add(message, again)

    def resolve(self, reference: Element, scope: Scope) -> str:
        """The full name that a reference means: the local one, the public one, or a path."""
        name = self.name_of(reference)
        tag = reference.tag.lower()
        wanted = reference.get("type", tag) if tag == "event" else tag
        kinds = ["parameter"] if tag == "parameter" else [*_EVENTS]
        found = self._find(name, [wanted] if wanted in kinds else kinds, scope)
        if found is None and (found := self._find(name, kinds, scope)) is not None:
            self._documents.warn(
                say("Referred to as another kind of event than defined: {names}.", names=""), found
            )
        if found is None and self._is_structure_only and wanted in ("event", "basic-event"):
            self.of["basic-event"][found := name] = reference, scope
            self._documents.warn(
                say("No basic event is declared, so these have no data: {names}.", names=""), name
            )
        if found is None:
            known = _Names(*(self.of[kind] for kind in kinds))
            what = _WORDS[wanted if wanted in kinds else "event"]
            message = self._documents.speller.unknown(what, name, known)
            if "guess" not in getattr(message, "values", ()):
                message = say(
                    "unknown {what} '{name}'; define it, or give the file that does too",
                    what=what,
                    name=name,
                )
            raise self._documents.error(message, reference)
        return found

    def _find(self, name: str, kinds: list[str], scope: Scope) -> str | None:
        for kind in kinds:
            if (full := self._paths[kind].get(scope.prefix + name)) is not None:
                return full
        if any(name in self.of[kind] for kind in kinds):
            return name
        outer = scope.outer
        while outer is not None:
            for kind in kinds:
                if (full := self._paths[kind].get(outer.prefix + name)) is not None:
                    return full
            outer = outer.outer
        return None


class _Names:
    """Several tables' names as one collection, without copying them."""

    def __init__(self, *tables: dict[str, Definition]) -> None:
        self._tables = tables

    def __len__(self) -> int:
        return sum(map(len, self._tables))

    def __iter__(self) -> Iterator[str]:
        return (name for table in self._tables for name in table)

    def __contains__(self, name: object) -> bool:
        return any(name in table for table in self._tables)


def _is_private(element: Element, scope: Scope) -> bool:
    role = element.get("role", "").strip().lower()
    if role not in ("", "private", "public"):
        raise ModelError(say("the role is '{text}'; write private or public", text=shorten(role)))
    return role == "private" if role else scope.is_private


def shape_of(definition: Element) -> list[object]:
    described = (*DESCRIPTIONS, "attribute")
    own = (definition.get(key, "").lower() for key in ("unit", "model"))
    return [
        *own,
        *(
            (each.tag, dict(each.items()), len(each), each.tag in ("float", "int") and each.text)
            for each in definition.iterdescendants()
            if each.tag not in described
        ),
    ]
