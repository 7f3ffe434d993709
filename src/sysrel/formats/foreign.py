"""Formats that people try, and that sysrel does not read."""

import re

from sysrel.errors import ModelError, Where
from sysrel.messages import say

_DRAWINGS = (
    (
        "Graphviz",
        ".dot .gv",
        r"(?s)(?>(?:\s|//[^\n]*+|/\*.*?\*/)*)(?:strict\s+)?(?:di)?graph\b[^\n\[{:,;]*\s*\{",
    ),
    ("draw.io", ".drawio .dio", r"(?s).*?<(?:mxfile|mxGraphModel)\b"),
    ("Mermaid", ".mmd .mermaid", r"(?:```mermaid\s+)?(?:flowchart|graph) +(?:LR|RL|TD|TB|BT)\b"),
    ("PlantUML", ".puml .plantuml", r"@startuml"),
    ("Visio", ".vsd .vsdx .vdx", r"(?s)PK\x03\x04.*?visio/"),
    ("GEXF", ".gexf", r"(?s)<.*?<?gexf\b"),
    ("Pajek", "", r"(?i)\*(?:vertices|network)\b"),
    ("SVG", ".svg", r"(?s)(?:<[?!][^>]*>\s*)*<svg\b"),
)
_DOCUMENTS = (
    ("PDF", ".pdf", r"%PDF-"),
    ("Word", ".doc .docx", r"(?s)PK\x03\x04.*?word/(?:_rels|document)"),
    ("RTF", ".rtf", r"\{\\rtf"),
    ("OpenDocument", ".ods .odt", r"(?s)PK\x03\x04.{0,60}application/vnd\.oasis"),
    ("HTML", ".html .htm", r"(?i)<(?:!doctype html|table|html[^>]*>\s*<)"),
    ("Excel 2003 XML", "", r"(?s)<.*?urn:schemas-microsoft-com:office:spreadsheet"),
    ("XLSB", ".xlsb", r"(?s)PK\x03\x04.*?xl/workbook\.bin"),
    ("PNG", ".png", r".PNG\r\n"),
    ("JPEG", ".jpg .jpeg", r"(?s).{4,6}(?:JFIF|Exif)\0"),
)


def refuse_foreign(name: str, suffix: str, head: str) -> None:
    """Name the format of a file that could not be read, if its start or its suffix shows it."""
    for kinds in _DRAWINGS, _DOCUMENTS:
        for kind, suffixes, start in kinds:
            if re.match(start, head) or suffix in suffixes.split():
                message = (
                    say(
                        "this is a {kind} drawing, which sysrel does not read; write its links as "
                        "an edge list with the columns from and to, or as a network in a model "
                        "file",
                        kind=kind,
                    )
                    if kinds is _DRAWINGS
                    else say(
                        "this file is in the {kind} format, which sysrel does not read; save its "
                        "table as "
                        ".xlsx or .csv",
                        kind=kind,
                    )
                )
                raise ModelError(message, Where(name))
