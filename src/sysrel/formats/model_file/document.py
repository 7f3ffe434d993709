"""YAML text as a tree of untyped values that know their lines.

The tree is built from events, since the composer of YAML recurses and would type `NO` and `007`.
"""

import re
import unicodedata
from typing import Any

import yaml

from sysrel.budget import checkpoint
from sysrel.errors import ModelError, Problems, Where
from sysrel.formats.limits import MOST_ALIASED_CHARACTERS, MOST_ALIASED_VALUES, MOST_YAML_DEPTH
from sysrel.formats.names import shorten
from sysrel.messages import say

_YAML_TAG = "tag:yaml.org,2002:"
_HARMLESS_TAGS = [_YAML_TAG + name for name in ("str", "int", "float", "bool", "map", "seq")]


class Node:
    """`value` is text, a list of nodes, or a dict of nodes by key.

    `line` is where the value starts, and `key_line` where its key stands.
    """

    __slots__ = ("key_line", "line", "value")

    def __init__(self, value: "str | list[Node] | dict[str, Node]", line: int) -> None:
        self.value, self.line, self.key_line = value, line, line


class _Open:
    """A list or mapping that has not ended yet."""

    __slots__ = ("anchor", "is_flow", "key", "merges", "node", "start")

    def __init__(self, node: Node, event: Any, start: tuple[int, int]) -> None:
        self.node, self.anchor, self.is_flow, self.start = (
            node,
            event.anchor,
            event.flow_style,
            start,
        )
        self.key: Node | None = None
        self.merges: list[Node] = []


def parse(text: str, name: str, problems: Problems) -> Node:
    """Slips that leave the rest readable go to `problems`; others are raised."""
    text = _tidy(text)
    if found := re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text) or _not_a_character(text):
        where = Where(name, text.count("\n", 0, found.start()) + 1)
        raise ModelError(
            say("the character {character} is not text; remove it", character=repr(found[0])), where
        )
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
    try:
        root = _Builder(name, problems).build(loader)
    except yaml.YAMLError as error:
        raise _explained(error, text, name) from None
    finally:
        loader.dispose()
    if root is None:
        raise ModelError(
            say("the file is empty; `sysrel example` writes a model to start from"), Where(name, 1)
        )
    return root


def _not_a_character(text: str) -> re.Match[str] | None:
    return None if text.isascii() else re.search("[\ud800-\udfff\ufffe\uffff]", text)


def _tidy(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.lstrip("\ufeff")).replace("\xa0", " ")
    if "\\u" in text and text.lstrip().startswith("{"):
        # JSON escapes a rare character as two halves, which YAML does not join.
        halves = r"\\\\|\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})"
        text = re.sub(
            halves, lambda m: bytes.fromhex(m[1] + m[2]).decode("utf-16-be") if m[1] else m[0], text
        )
    return text


class _Builder:
    def __init__(self, name: str, problems: Problems) -> None:
        self._name, self._problems = name, problems
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._values = self._characters = self._aliased_values = self._aliased_characters = 0

    def build(self, loader: Any) -> Node | None:
        root: Node | None = None
        stack: list[_Open] = []
        while (event := loader.get_event()) is not None:
            kind = type(event)
            if kind is yaml.ScalarEvent:
                node = Node(event.value, event.start_mark.line + 1)
                self._values += 1
                self._characters += len(event.value)
                if event.tag or event.anchor:
                    self._check_marks(event, node.line)
                    self._anchors[event.anchor] = node, 1, len(event.value)
                if not self._values & 0xFFFF:
                    checkpoint(say("reading the model"))
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                line = event.start_mark.line + 1
                if len(stack) >= MOST_YAML_DEPTH:
                    raise self._error(
                        say(
                            "lists and mappings nest over {most} deep; name the inner parts under "
                            "diagrams",
                            most=MOST_YAML_DEPTH,
                        ),
                        line,
                    )
                if event.tag:
                    self._check_marks(event, line)
                node = Node({} if kind is yaml.MappingStartEvent else [], line)
                stack.append(_Open(node, event, (self._values, self._characters)))
                self._values += 1
                continue
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                node = self._close(stack.pop())
            elif kind is yaml.AliasEvent:
                node = self._alias(event.anchor, event.start_mark.line + 1)
            else:
                continue
            if stack:
                self._place(node, stack[-1], kind is yaml.ScalarEvent and not event.style)
            elif node.value != "":
                if root is not None:
                    raise self._error(
                        say("a second document starts here; remove the ---"), node.line
                    )
                root = node
        return root

    def _place(self, node: Node, parent: _Open, is_plain: bool) -> None:
        held, key = parent.node.value, parent.key
        if isinstance(held, list):
            held.append(node)
            return
        if key is None:
            parent.key = node
            return
        assert isinstance(held, dict)
        parent.key, node.key_line = None, key.line
        if is_plain and not node.value:
            node.line = key.line
        if not isinstance(key.value, str):
            self._add(
                say("a key must be text; write several names as a, b: without brackets"), key.line
            )
        elif parent.is_flow and is_plain and not node.value:
            # YAML parts {rate: 0,001} into a rate of 0 and a key 001.
            last = next(reversed(held.values()), node)
            if key.value[:1].isdigit() and re.fullmatch(r"[\d ,]*\d", str(last.value)):
                last.value = f"{last.value},{key.value}"
                return
            raise self._error(
                say(
                    "'{text}' has no value, since a comma ends a value inside {{ }}; put text "
                    "with commas in quotes, write numbers with a decimal point and no commas, and "
                    "put a space after each colon",
                    text=shorten(key.value),
                ),
                key.line,
            )
        elif key.value == "<<":
            parent.merges += node.value if isinstance(node.value, list) else [node]
        elif (first := held.setdefault(key.value, node)) is not node:
            self._add(
                say(
                    "'{text}' is given twice, first on line {line}; keep one",
                    text=shorten(key.value),
                    line=first.key_line,
                ),
                key.line,
            )

    def _close(self, ended: _Open) -> Node:
        node = ended.node
        for merged in ended.merges:
            if isinstance(merged.value, dict) and isinstance(node.value, dict):
                for key, value in merged.value.items():
                    node.value.setdefault(key, value)
            else:
                self._add(say("<< takes a mapping; give it an alias of one"), merged.line)
        if ended.anchor:
            values, characters = ended.start
            self._anchors[ended.anchor] = node, self._values - values, self._characters - characters
        return node

    def _alias(self, anchor: str, line: int) -> Node:
        if anchor not in self._anchors:
            raise self._error(
                say(
                    "*{text} refers to no earlier &{text}; define it, or put the text in quotes",
                    text=shorten(anchor),
                ),
                line,
            )
        node, values, characters = self._anchors[anchor]
        self._values += values
        self._characters += characters
        self._aliased_values += values
        self._aliased_characters += characters
        if (
            self._aliased_values > MOST_ALIASED_VALUES
            or self._aliased_characters > MOST_ALIASED_CHARACTERS
        ):
            raise self._error(
                say(
                    "aliases expand to over {values:,} values or {characters:,} characters; use "
                    "ranges "
                    "and diagrams",
                    values=MOST_ALIASED_VALUES,
                    characters=MOST_ALIASED_CHARACTERS,
                ),
                line,
            )
        return Node(node.value, line)

    def _check_marks(self, event: Any, line: int) -> None:
        if event.tag and event.tag not in _HARMLESS_TAGS:
            tag = shorten(event.tag.replace(_YAML_TAG, "!!"))
            raise self._error(
                say(
                    "YAML reads '{tag}' as a tag, and a model has none; write NOT as ~, and put "
                    "other text that starts with ! in quotes",
                    tag=tag,
                ),
                line,
            )

    def _add(self, message: str, line: int) -> None:
        self._problems.add(message, Where(self._name, line))

    def _error(self, message: str, line: int) -> ModelError:
        return ModelError(message, Where(self._name, line))


_ADVICE = (
    (r"^ *\t", say("indent with spaces, not tabs")),
    (r"^(<<<<<<<|=======|>>>>>>>)", say("resolve the merge conflict")),
    (
        r"[\[{].*\w\[\s*\d+\s*\.\.",
        say('YAML allows no range inside [ ] or {{ }}, so put it in quotes, like "a[1..3]"'),
    ),
    (
        r"(^\s*|[:\[,-]\s+|\[)`",
        say('put text that starts with a backtick in quotes, like "`a b` & c"'),
    ),
    (r"[“”‘’]", say("use straight quotes")),
    (r":\s+!", say("write NOT as ~, and put other text that starts with ! in quotes")),
    (r"(:\s+|^\s*-\s+)[&*|>%@]", say("put text that starts with & * | > % or @ in quotes")),
    (r"^\s*[^\s:#{\[]+:[^\s]", say("put a space after the colon")),
    (r"^[^{\[#]*: [^{\[#'\"]*: ", say("put text that holds a colon in quotes")),
    (r"^[^:]{1000}", say("a key may have 1000 characters, so split this list of names")),
)


def _explained(error: yaml.YAMLError, text: str, name: str) -> ModelError:
    lines = text.split("\n")
    marks = [getattr(error, which, None) for which in ("problem_mark", "context_mark")]
    places = [min(mark.line, len(lines) - 1) for mark in marks if mark is not None] or [0]
    problem = getattr(error, "problem", None) or say("the text cannot be read")
    context = getattr(error, "context", None) or ""
    for place in places[:1] if "block" in context else places:
        for pattern, advice in _ADVICE:
            if re.search(pattern, lines[place][:1100]):
                return ModelError(
                    say("not valid YAML ({problem}); {advice}", problem=problem, advice=advice),
                    Where(name, place + 1),
                )
    place, advice = places[0], say("check the indentation, and put unusual text in quotes")
    if "flow" in context or "quoted" in context:
        place, advice = (
            places[-1],
            say("close the bracket or quote that opens here, and check commas"),
        )
    elif "simple key" in context:
        place, advice = places[-1], say("write key: value, with a space after the colon")
    return ModelError(
        say("not valid YAML ({problem}); {advice}", problem=problem, advice=advice),
        Where(name, place + 1),
    )
