"""The XML of a model's files, with includes put in place, and where each element came from."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from sysrel.errors import ModelError, Problems, Where, listing
from sysrel.formats.limits import MOST_FILE_BYTES, MOST_FILES
from sysrel.formats.names import Speller, shorten
from sysrel.formats.sources import Access, folder_of, read_bytes
from sysrel.formats.xml_tree import XINCLUDE, Element, line_of, parse_xml
from sysrel.messages import Message, say
from sysrel.model.structure import Attributes

DESCRIPTIONS = ("label", "attributes")
_INCLUDES = (XINCLUDE + "include", "include")
_MOST_INCLUDE_DEPTH = 50
_STEP = r"""/(?:\*|[\w-]+)(?:\[(?:\d+|@[\w-]+ ?= ?(?:'[^']*'|"[^"]*"))\])?"""


class Documents:
    def __init__(self, files: dict[str, bytes], allow_outside: bool) -> None:
        self.problems = Problems()
        self.speller = Speller()
        self.notes: list[str] = []
        self.roots: list[Element] = []
        self._warnings: dict[str, dict[str, None]] = {}
        self._origins: dict[Element, str] = {}
        self._included_files = self._included_bytes = 0
        for name, data in files.items():
            with self.problems.at(Where(name)):
                root = self._parse(data, name, Access(folder_of(name), allow_outside), [])
                if root.tag not in ("opsa-mef", "open-psa"):
                    raise ModelError(
                        say(
                            "this XML is <{text}>; give Open-PSA (<opsa-mef>) or GraphML",
                            text=shorten(root.tag),
                        ),
                        self.where(root),
                    )
                self.roots.append(root)
        # Stop here, or the names in a file that could not be read would be reported as unknown.
        self.problems.raise_any()
        self.sole_file = next(iter(files)) if len(self._origins) == 1 else None

    def where(self, element: Element) -> Where:
        holder: Element | None = element
        while holder is not None and holder not in self._origins:
            holder = holder.getparent()
        return Where("" if holder is None else self._origins[holder], line_of(element))

    def error(self, message: str, element: Element) -> ModelError:
        return ModelError(message, self.where(element))

    def warn(self, message: str, subject: str) -> None:
        """One note is made of each message, with all its subjects as its `names`."""
        self._warnings.setdefault(message, {})[subject] = None

    @contextmanager
    def apart(self) -> Iterator[Problems]:
        """Gather the problems inside by themselves, so that they do not stop the reading."""
        outer, self.problems = self.problems, Problems()
        try:
            with self.problems.at(None):
                yield self.problems
        finally:
            self.problems = outer

    def model_attribute(self, name: str) -> str | None:
        """An attribute of the whole model, from the first file that has it."""
        found = [
            value
            for root in self._origins
            if root.tag in ("opsa-mef", "open-psa")
            and (value := dict(description_of(root)[1]).get(name)) is not None
        ]
        if len(set(found)) > 1:
            self.warn(say("The files differ in {names}; the first is used.", names=""), name)
        return found[0] if found else None

    def all_notes(self) -> Iterator[str]:
        yield from self.notes
        for message, subjects in self._warnings.items():
            assert isinstance(message, Message)
            yield Message(message.forms, {"names": listing(subjects)})

    def _parse(self, data: bytes, name: str, access: Access, chain: list[str]) -> Element:
        root = parse_xml(data, name, self.notes)
        self._origins[root] = name
        chain = [*chain, os.path.realpath(name)]
        while includes := [
            each
            for each in root.iterdescendants(*_INCLUDES)
            if next(each.iterancestors(*_INCLUDES), None) is None
        ]:
            for include in includes:
                parent = include.getparent()
                assert parent is not None
                with self.problems.at(Where(name, line_of(include))):
                    for element in self._included(include, name, access, chain):
                        include.addprevious(element)
                parent.remove(include)
        return root

    def _included(
        self, include: Element, name: str, access: Access, chain: list[str]
    ) -> list[Element]:
        from urllib.parse import unquote

        key = "file" if include.tag == "include" and "href" not in include.attrib else "href"
        href = include.get(key)
        if not href or include.get("parse", "xml") != "xml":
            raise ModelError(
                say('an include must name another XML file; give it {key}="..."', key=key)
            )
        if any(child.tag != XINCLUDE + "fallback" for child in content_of(include)):
            raise ModelError(say("an include holds other elements; close it before them"))
        path = access.locate(unquote(href) if key == "href" else href, folder_of(name))
        if not os.path.exists(path):
            if (fallback := include.find(XINCLUDE + "fallback")) is None:
                raise ModelError(
                    say("the included file '{href}' does not exist; check its path", href=href)
                )
            self.warn(say("The fallback is used for the missing include {names}.", names=""), href)
            return list(fallback)
        if os.path.realpath(path) in chain:
            raise ModelError(
                say("'{href}' includes itself, directly or not; remove this include", href=href)
            )
        self._included_files += 1
        self._included_bytes += os.path.getsize(path)
        if (
            self._included_files > MOST_FILES
            or self._included_bytes > MOST_FILE_BYTES
            or len(chain) > _MOST_INCLUDE_DEPTH
        ):
            raise ModelError(
                say(
                    "includes pass {files} files, {size} MiB or a depth of {depth}; merge the "
                    "files",
                    files=MOST_FILES,
                    size=MOST_FILE_BYTES >> 20,
                    depth=_MOST_INCLUDE_DEPTH,
                )
            )
        root = self._parse(read_bytes(path), str(path), access, chain)
        chosen = _pointed_at(root, include.get("xpointer"))
        for element in chosen:
            self._origins[element] = self.where(element).file
        return chosen


def _pointed_at(root: Element, pointer: str | None) -> list[Element]:
    if pointer is None:
        return [root]
    path = None
    if found := re.fullmatch(rf"xpointer\((/?(?:{_STEP}){{1,20}})\)", pointer.strip()):
        path = found[1]
    elif found := re.fullmatch(r"element\(((?:/[0-9]{1,9}){1,20})\)", pointer.strip()):
        path = re.sub(r"\d+", r"*[\g<0>]", found[1])
    from lxml.etree import XPathError

    try:
        chosen = root.xpath(path) if path else None
    except XPathError:
        chosen = None
    if not isinstance(chosen, list) or not chosen:
        raise ModelError(
            say(
                "the xpointer '{text}' selects nothing that can be read; write a plain path, "
                "like xpointer(/opsa-mef/*)",
                text=shorten(pointer),
            )
        )
    return chosen  # type: ignore[return-value]


def content_of(definition: Element) -> list[Element]:
    """The children that are not description."""
    return [child for child in definition if child.tag not in DESCRIPTIONS]


def description_of(definition: Element) -> tuple[str, Attributes]:
    label = ""
    attributes: list[tuple[str, str]] = []
    for child in definition:
        if (tag := child.tag) == "label":
            label = " ".join((child.text or "").split())
        elif tag == "attributes":
            attributes += [(each.get("name", ""), each.get("value", "")) for each in child]
    return label, tuple(attributes)


def truth_of(element: Element) -> bool:
    spelt = element.get("value", "").strip().lower()
    if spelt not in ("true", "false", "1", "0"):
        raise ModelError(
            say(
                "<{tag}> has the value '{text}'; write true or false",
                tag=element.tag,
                text=shorten(spelt),
            )
        )
    return spelt in ("true", "1")
