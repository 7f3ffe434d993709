"""Changing single values of YAML text, and leaving every other character where it is."""

import json
from collections.abc import Callable
from typing import cast

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

Value = str | list["Value"] | dict[str, "Value | None"]
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Source:
    """Text with its tree. Changes gather until `result`, and must not overlap."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.root = cast(
            MappingNode, yaml.compose(text, yaml.BaseLoader if "\ufeff" in text else _LOADER)
        )
        self._is_json = text.lstrip().startswith("{")
        self._splices: dict[tuple[int, int], str] = {}

    def result(self) -> str:
        pieces, done = [], 0
        for (start, end), new in sorted(self._splices.items()):
            pieces += [self.text[done:start], new]
            done = max(done, end)
        return "".join([*pieces, self.text[done:]])

    def raw(self, node: Node) -> str:
        return self.text[node.start_mark.index : self.end_of(node)]

    def end_of(self, node: Node) -> int:
        """Where a value's own text ends, before any comments that follow it."""
        while not isinstance(node, ScalarNode) and not getattr(node, "flow_style", False):
            last = node.value[-1]
            node = last[1] if isinstance(node, MappingNode) else last
        start: int = node.start_mark.index
        return start + len(self.text[start : node.end_mark.index].rstrip())

    def spell(self, value: Value, in_flow: bool) -> str:
        if isinstance(value, list):
            return "[" + ", ".join(self.spell(each, True) for each in value) + "]"
        if isinstance(value, dict):
            pairs = [(key, each) for key, each in value.items() if each is not None]
            return (
                "{"
                + ", ".join(f"{self.spell(k, True)}: {self.spell(v, True)}" for k, v in pairs)
                + "}"
            )
        is_plain = not self._is_json and _is_plain(value, in_flow)
        return value if is_plain else json.dumps(value, ensure_ascii=False)

    def replace(self, node: Node, new: str) -> None:
        start, end = node.start_mark.index, self.end_of(node)
        self._splices[start, end] = new if start < end else f" {new}"

    def change(self, node: Node, in_flow: bool, how: Callable[[str], str]) -> None:
        """Change a scalar's text. The change must keep white space, so line breaks survive."""
        raw, style = self.raw(node), getattr(node, "style", None)
        if style in ("|", ">"):
            header, _, body = raw.partition("\n")
            self.replace(node, f"{header}\n{how(body)}")
        elif not style and "\n" in raw and _is_plain(" ".join(how(raw).split()), in_flow):
            self.replace(node, how(raw))
        else:
            new = how(node.value)
            self.replace(
                node, json.dumps(new, ensure_ascii=False) if style else self.spell(new, in_flow)
            )

    def add(self, holder: Node, new: str, after: int = -1) -> None:
        """Put the text of an entry or of an item after the one at this position."""
        if not holder.value:
            place = holder.end_mark.index - 1
            new = f", {new}" if (place, place) in self._splices else new
        else:
            start, place = self._span(holder, after)
            margin = self.text[self.text.rfind("\n", 0, start) + 1 : start]
            if not is_flow(holder):
                new = f"\n{margin if isinstance(holder, SequenceNode) else ' ' * len(margin)}{new}"
                place = self._line_end(place)
            else:
                new = f",\n{margin}{new}" if margin.isspace() else f", {new}"
        self._splices[place, place] = self._splices.get((place, place), "") + new

    def drop(self, holder: Node, position: int) -> None:
        """Take out one entry or item. Call it once for each holder."""
        start, end = self._span(holder, position)
        if not is_flow(holder):
            start, end = self.text.rfind("\n", 0, start) + 1, self._line_end(end) + 1
            if len(holder.value) == 1:
                empty = "{}" if isinstance(holder, MappingNode) else "[]"
                self._splices[start, end] = f"{' ' * (holder.start_mark.column + 1)}{empty}\n"
                return
        elif position + 1 < len(holder.value):
            end = self.text.index(",", end) + 1
            end += self.text[end] == " "
        elif position:
            start = self._span(holder, position - 1)[1]
        self._splices[start, end] = ""

    def _span(self, holder: Node, position: int) -> tuple[int, int]:
        held = holder.value[position]
        first, last = held if isinstance(holder, MappingNode) else (held, held)
        if last.start_mark.index < first.start_mark.index:
            # PyYAML gives an alias the position of its anchor.
            return first.start_mark.index, self._line_end(first.end_mark.index)
        return first.start_mark.index, self.end_of(last)

    def _line_end(self, place: int) -> int:
        found = self.text.find("\n", place)
        return len(self.text) if found < 0 else found


def is_flow(node: Node) -> bool:
    return bool(getattr(node, "flow_style", False))


def entries(node: Node | None) -> dict[str, Node]:
    return {key.value: value for key, value in node.value} if isinstance(node, MappingNode) else {}


def items(node: Node | None) -> list[Node]:
    return list(node.value) if isinstance(node, SequenceNode) else []


def _is_plain(value: str, in_flow: bool) -> bool:
    try:
        wanted: object = [value] if in_flow else {"key": value}
        text = f"[{value}]" if in_flow else f"key: {value}"
        return bool(value) and bool(yaml.load(text, yaml.BaseLoader) == wanted)
    except (yaml.YAMLError, RecursionError):
        return False
