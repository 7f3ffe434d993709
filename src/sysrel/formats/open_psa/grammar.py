"""Attributes, text and children that no reader looks at: each is harmless, or it is refused.

The readers know which elements may stand inside which. This checks all the rest.
"""

import re

from sysrel.formats.names import shorten
from sysrel.formats.open_psa.documents import DESCRIPTIONS, Documents, content_of
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.once import once

_READ = {
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "constant": ("value",),
    "bool": ("value",),
    "int": ("value", "unit"),
    "float": ("value", "unit"),
    "event": ("type",),
    "parameter": ("unit",),
    "system-mission-time": ("unit",),
    "mission-time": ("unit",),
    "define-parameter": ("role", "unit"),
    "define-gate": ("role",),
    "define-basic-event": ("role",),
    "define-house-event": ("role",),
    "define-component": ("role",),
    "define-fault-tree": ("role",),
    "define-ccf-group": ("role", "model"),
    "factor": ("level",),
    "define-substitution": ("type",),
    "define-phase": ("time-fraction",),
    "define-initiating-event": ("event-tree",),
    "define-initiating-event-group": ("event-tree",),
    "fork": ("functional-event",),
    "path": ("state",),
    "set-house-event": ("direction",),
    "test-functional-event": ("state",),
}
"""The attributes that are read, besides `name`."""
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CHILDLESS = frozenset(
    {*_REFERENCES, "constant", "bool", "int", "float", "pi", "parameter", "mission-time"}
    | {"system-mission-time", "sequence", "branch", "rule", "event-tree", "initiating-event"}
    | {"initiating-event-group", "consequence", "consequence-group", "define-functional-event"}
    | {"test-initiating-event", "test-functional-event"}
)
_HOLDERS = ("opsa-mef", "open-psa", "model-data")
_REMARKS = frozenset(
    {"label", "description", "desc", "comment", "comments", "note", "notes", "remark", "title"}
    | {"documentation", "reference"}
)
_DESCRIPTIVE = re.compile(
    r"(.*[-_])?(g?u?u?id|index|order|number|no|x|y|width|height|position|page|colou?r|version"
    r"|revision|date|created|modified|author|source|generator|tool|lang|tag|code|ref)"
).fullmatch
_WEIGHTY = re.compile(
    r"(.*[-_])?(min|max|k|n|units?|value|role|level|model|states?|status|direction|neg.*|not"
    r"|invert.*|complement.*|prob.*|rate|lambda|freq.*|factor|time|interval|mt[tb][fr]|enabled"
    r"|disabled|active|ignored?|distribution|law)"
).fullmatch
_A_VALUE = re.compile(
    r"(?i)[-+]?[.,]?\d[\d.,]*([ed][-+]?\d+)? ?\S{0,8}|true|false|yes|no"
).fullmatch


class Grammar:
    def __init__(self, documents: Documents) -> None:
        self._documents = documents

    def check(self, top: Element) -> None:
        """An element, and all that is inside it."""
        pending = [top]
        while pending:
            element = pending.pop()
            if element.tag in DESCRIPTIONS:
                self._check_description(element)
                continue
            self.check_own(element)
            if element.tag.lower() not in _CHILDLESS:
                pending += element
                continue
            for child in element:
                if child.tag in DESCRIPTIONS:
                    self._check_description(child)
                elif child.tag in _REMARKS and not len(child):
                    self._left_aside(f"<{child.tag}>")
                else:
                    self._refuse_child(element, child)

    def check_own(self, element: Element) -> None:
        """Only its attributes, and the text between its children."""
        tag = element.tag.lower()
        for key, value in element.items():
            if key != "name" and key not in _READ.get(tag, ()):
                self._check_attribute(element, tag, str(key), str(value).strip())
        for text in element.text, *(child.tail for child in element):
            if text and not text.isspace():
                self._check_text(element, tag, text.strip())

    def _check_attribute(self, element: Element, tag: str, key: str, value: str) -> None:
        if key.startswith("{http://www.w3.org/") or not value:
            return
        word = re.sub("(?<=[a-z])(?=[A-Z])", "-", key.rpartition("}")[2]).lower()
        if _changes_nothing(element, tag, word, value.lower()):
            return
        is_definition = tag.startswith("define-") or tag in _HOLDERS
        if (word in _REMARKS or _DESCRIPTIVE(word)) or (
            is_definition and not _WEIGHTY(word) and not _A_VALUE(value)
        ):
            self._left_aside(key.rpartition("}")[2] + "=")
        elif (tag, word) == ("atleast", "max"):
            self._refuse(
                say("<atleast> takes no max; for a least and a most, write <cardinality>"), element
            )
        elif word in _READ.get(tag, ()):
            self._refuse(
                say("unknown attribute '{key}'; did you mean '{word}'?", key=key, word=word),
                element,
            )
        else:
            self._refuse(
                say(
                    '<{tag}> takes no {key}="{text}", which could change the answer; remove it, '
                    "or move it under <attributes> if it is only a remark",
                    tag=element.tag,
                    key=shorten(key),
                    text=shorten(value),
                ),
                element,
            )

    def _check_text(self, element: Element, tag: str, text: str) -> None:
        if tag in ("float", "int") and (element.get("value") or text).strip() == text:
            return
        words = re.findall(r"\w[\w.-]*", text)
        is_argument = tag not in _CHILDLESS and not tag.startswith("define-")
        if _A_VALUE(text) and text != element.get("value"):
            message = say(
                "<{tag}> holds the bare value '{text}'; remove it, or write it as an element, "
                'like <float value="0.1"/> or <constant value="true"/>',
                tag=element.tag,
                text=shorten(text),
            )
            self._refuse(message, element)
        elif is_argument and tag not in _HOLDERS and not self._names.isdisjoint(words):
            message = say(
                "<{tag}> holds the bare name '{text}'; remove it, or write it as an element, like "
                '<event name="pump"/>',
                tag=element.tag,
                text=shorten(text),
            )
            self._refuse(message, element)
        elif words:
            self._left_aside(f"'{shorten(text)}'")

    def _check_description(self, element: Element) -> None:
        """An end tag in the wrong place can hide a part of the model in a description."""
        for inner in element.iterdescendants():
            if inner.tag in _CHILDLESS or inner.tag.startswith("define-"):
                self._refuse_child(element, inner)
                return

    @once
    def _names(self) -> set[str | None]:
        return {each.get("name") for root in self._documents.roots for each in root.iter()}

    def _refuse_child(self, element: Element, child: Element) -> None:
        message = say(
            "<{child}> stands inside <{tag}>, where it has no meaning; close <{tag}> before it, or "
            "remove it",
            child=shorten(child.tag),
            tag=element.tag,
        )
        self._refuse(message, child)

    def _refuse(self, message: str, element: Element) -> None:
        self._documents.problems.add(message, self._documents.where(element))

    def _left_aside(self, what: str) -> None:
        self._documents.warn(say("Not Open-PSA, and taken as remarks: {names}.", names=""), what)


def _changes_nothing(element: Element, tag: str, word: str, value: str) -> bool:
    """Whether an attribute only says again what the element means without it."""
    if word in ("role", "type") and tag in _REFERENCES:
        return value in (*_REFERENCES, "basic", "house", "undeveloped", "private", "public")
    if word == "role":
        return tag in _HOLDERS or value == "public"
    if word in ("min", "max") and tag in ("and", "or", "atleast"):
        count = len(content_of(element))
        return value == str(count if word == "max" or tag == "and" else 1 if tag == "or" else "")
    if word in ("negated", "negate", "not", "inverted", "complement", "disabled"):
        return value in ("false", "no", "0")
    if word == "unit":
        return value in ("float", "bool", "int", "demands", "probability")
    return word in ("enabled", "active") and value in ("true", "yes", "1")
