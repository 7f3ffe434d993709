"""The report as one HTML page that needs no other file, runs no script, and prints well."""

import re
from pathlib import Path

import jinja2

from sysrel.render.document.mathml import as_mathml
from sysrel.render.document.typeset import Typeset
from sysrel.render.picture import size_of

_LONGEST_MARK = 110


def as_html(document: Typeset) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent.parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pieces = document.words["page"].split("\0")
    return environment.get_template("report.html").render(
        **document._asdict(),
        kind=lambda element: type(element).__name__,
        size_of=size_of,
        mathml=as_mathml,
        css_mark=_css_string(document.mark[:_LONGEST_MARK]),
        css_page=" ".join(
            f"counter({piece})" if place % 2 else _css_string(piece)
            for place, piece in enumerate(pieces)
        ),
    )


def _css_string(text: str) -> str:
    return '"' + re.sub(r"[^\w .,]", lambda found: f"\\{ord(found[0]):06x} ", text) + '"'
