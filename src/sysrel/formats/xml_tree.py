"""XML as people save it, parsed without touching any other file or the network."""

import re
from typing import TYPE_CHECKING

from lxml import etree

from sysrel.errors import ModelError, Where
from sysrel.formats.sources import decode, unicode_encoding
from sysrel.messages import say

if TYPE_CHECKING:
    Element = etree._Element
else:
    Element = object

XINCLUDE = "{http://www.w3.org/2001/XInclude}"
_SOUND_DECLARATION = rb"""<\?xml version=(["'])1\.0\1( encoding=\1(?i:utf-8)\1)? ?\?>"""
_LAST_LINE_KEPT = 65535
_ADVICE = (
    ("amplification|entity reference loop|entity nesting", say("write the entities out")),
    ("Entity .* not defined", say("external entities are never read, so write the text out")),
    ("EntityRef|xmlParseEntityRef", say("write & as &amp;")),
    ("depth", say("nesting is limited, so give the inner formulas gates of their own")),
)


def parse_xml(data: bytes, name: str, notes: list[str]) -> Element:
    """The root element. Namespaces other than XInclude's are dropped from the tags."""
    data = _as_utf8(data, name, notes)
    # Lifting the parser's limits would also lift its guard against entities that multiply.
    parser = etree.XMLParser(
        resolve_entities="internal",  # type: ignore[arg-type]
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
        # Indentation is a third of the work, but `line_of` needs it in a long file.
        remove_blank_text=data.count(b"\n") < _LAST_LINE_KEPT - 1,
        huge_tree=b"<!ENTITY" not in data,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        said = re.sub(
            r",? (line \d+, column \d+|use XML_PARSE_HUGE.*|see xmlCtxt.*)", "", error.msg
        )
        advice = next(
            (text for pattern, text in _ADVICE if re.search(pattern, said)),
            say("check the tags here, and that the file is whole"),
        )
        said = " ".join(said.split())[:200]
        raise ModelError(
            say("not valid XML ({problem}); {advice}", problem=said, advice=advice),
            Where(name, error.lineno),
        ) from None
    if root.tag[0] == "{":
        for element in root.iter("{*}*"):
            if not element.tag.startswith(XINCLUDE):
                element.tag = element.tag.rpartition("}")[2]
    return root


def _as_utf8(data: bytes, name: str, notes: list[str]) -> bytes:
    """Editors change a file's encoding and leave its declaration, so the bytes count first."""
    if not data.isascii() or b"\0" in data:
        data = _text_of(data, name, notes).encode()
    declaration = re.match(rb"\s*<\?xml\s[^>]*\?>", data)
    if declaration and not re.fullmatch(_SOUND_DECLARATION, declaration[0]):
        data = b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    return data.rstrip(b"\x1a")


def _text_of(data: bytes, name: str, notes: list[str]) -> str:
    declared = re.match(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]{1,30})""", data)
    if declared and unicode_encoding(data) == "utf-8" and not declared[1].lower().startswith(b"u"):
        for encoding in "utf-8", declared[1].decode():
            try:
                return data.decode(encoding).encode(errors="replace").decode()
            except (ValueError, LookupError):
                continue
    return decode(data, name, notes)


def line_of(element: Element) -> int | None:
    """The line of an element's start tag."""
    line: int | None = element.sourceline  # type: ignore[assignment]
    if line is None or line < _LAST_LINE_KEPT:
        return line
    # Past this line the parser gives the place where the text after the tag ends.
    return line - (element.text or element.tail or "").count("\n")
