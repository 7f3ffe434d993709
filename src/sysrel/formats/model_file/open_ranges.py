"""Ranges that end at a parameter, as in u[1..n]. They get their numbers before they are read."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.model_file.writer import expanded_document
from sysrel.formats.names import QUOTED
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.environments import in_environment
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Diagram, Structure, rewrite
from sysrel.model.template import Template
from sysrel.parameters.substitution import Substitution, parameters_in

_END = r"([^\[\]`.][^\[\]`]{0,60}?)"
_RANGE = re.compile(rf"{QUOTED}|\[{_END}\.\.{_END}\]")
_FREE_TEXT = ("title", "label", "source", "attributes", "document")


def set_values(section: Node | None, values: Mapping[str, float]) -> None:
    """In the section `parameters`."""
    if section is None or not isinstance(section.value, dict):
        return
    for name, value in values.items():
        node = section.value[name]
        if isinstance(node.value, dict):
            node = node.value.setdefault("value", Node("", node.line))
        node.value = repr(value)


def close_ranges(reading: Reading, top: Mapping[str, Node]) -> frozenset[str]:
    """Puts in the numbers, and gives the parameters that they came from."""
    sizes: set[str] = set()

    def number(text: str) -> str:
        try:
            names = reading.numbers.names_in(text.strip())
        except ModelError:
            return text
        if not names or not all(name in reading.numbers.declared for name in names):
            return text
        value = reading.numbers.measure(text.strip(), text, None)[0]
        used = parameters_in(value)
        if value < 0 or not value.is_integer() or any(each.uncertainty for each in used.values()):
            raise ModelError(
                say(
                    "{end} ends a range, and comes to {value:.15g}; make it a whole number from 0, "
                    "with no uncertainty",
                    end=text.strip(),
                    value=value,
                )
            )
        sizes.update(used)
        return str(int(value))

    def closed(text: str) -> str:
        return _RANGE.sub(lambda m: f"[{number(m[1])}..{number(m[2])}]" if m[1] else m[0], text)

    pending = [node for key, node in top.items() if key not in (*_FREE_TEXT, "parameters")]
    seen = set(pending)
    while pending:
        node, inner = pending.pop(), list[Node]()
        if isinstance(node.value, str):
            with reading.at(node):
                node.value = closed(node.value)
        elif isinstance(node.value, list):
            inner = node.value
        else:
            entries: dict[str, Node] = {}
            for key, each in node.value.items():
                name = key
                with reading.problems.at(reading.where_key(each)):
                    name = closed(key)
                # Two keys may now be the same. Both are kept, so that the reader reports them.
                while name in entries:
                    name += " "
                entries[name] = each
            is_named = node is top.get("diagrams")
            node.value = entries
            inner = [each for key, each in entries.items() if is_named or key not in _FREE_TEXT]
        pending += [each for each in inner if each not in seen]
        seen.update(inner)
    return frozenset(sizes)


class FileTemplate(Template):
    """`read` gives the file's model under other values, and `source` its document."""

    def __init__(
        self,
        sizes: frozenset[str],
        values: Mapping[str, float],
        read: Callable[[Mapping[str, float]], Model],
        source: Callable[[], Node],
    ) -> None:
        self.sizes, self._values, self._read, self._source = sizes, dict(values), read, source

    def with_parameters(self, model: Model, values: Mapping[str, float]) -> Model:
        numbers = self._values | {name: float(value) for name, value in values.items()}
        if self.sizes.isdisjoint(values):
            template = FileTemplate(self.sizes, numbers, self._read, self._source)
            return replace(Substitution(values)(model), template=template)
        if (found := self._changes(model)) is None:
            raise UnsupportedError(
                say(
                    "{names} sets the number of blocks, but the model has been changed since it "
                    "was read; set that first, and make the other changes afterwards",
                    names=listing(sorted(self.sizes.intersection(values))),
                )
            )
        return replace(_changed(self._read(numbers), *found), origin=model.origin)

    def with_ranges(self, model: Model, document: dict[str, Any]) -> dict[str, Any]:
        source, found = _plain(self._source()), self._changes(model)
        # A parts list is named by a path, which would not hold in another folder.
        if found is None or found[0] is not None or isinstance(source.get("blocks"), str):
            return document
        if found[1] is not None:
            if not isinstance(document["system"], str):
                return document
            source["system"] = document["system"]
        return dict(source, parameters=document["parameters"])

    def _changes(self, model: Model) -> tuple[str | None, Structure | None] | None:
        """The environment and the system that were chosen since, if nothing else was changed."""
        read, wanted = self._read(self._values), _contents(model)
        for environment in None, *read.environments:
            for system in None, model.system:
                try:
                    if _contents(_changed(read, environment, system)) == wanted:
                        return environment, system
                except ModelError:
                    continue
        return None


def _contents(model: Model) -> dict[str, Any]:
    values = {name: float(value) for name, value in model.parameters.items()}
    return expanded_document(model) | {"parameters": values}


def _changed(model: Model, environment: str | None, system: Structure | None) -> Model:
    if environment is not None:
        model = in_environment(model, environment)
    if system is None:
        return model
    named: dict[str, Structure] = {**model.blocks, **model.diagrams}
    if isinstance(system, Block | Diagram) and system.name in named:
        return replace(model, system=named[system.name])

    def own(node: Structure) -> Structure:
        return named.get(node.name, node) if isinstance(node, Block | Diagram) else node

    chosen = rewrite([system], own)[system]
    if missing := [name for name in blocks_in(chosen) if name not in named]:
        raise ModelError(
            say(
                "the chosen system uses {names}, which the range no longer has",
                names=listing(missing),
            )
        )
    return replace(model, system=chosen)


def _plain(node: Node) -> Any:
    if isinstance(node.value, dict):
        return {key: _plain(each) for key, each in node.value.items()}
    if isinstance(node.value, list):
        return list(map(_plain, node.value))
    # Only where the number is spelt the same again, since the text may be a name.
    if re.fullmatch(r"\d{1,9}(\.\d{1,9})?", text := node.value):
        number = float(text) if "." in text else int(text)
        return number if repr(number) == text else text
    return text
