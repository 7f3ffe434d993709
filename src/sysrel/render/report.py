"""The report: one HTML page that needs no other file, runs no script, and prints well."""

import math
import os
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import sysrel
from sysrel.errors import ModelError, Where
from sysrel.files import write_atomically
from sysrel.messages import joined, say
from sysrel.render.describe import Headline
from sysrel.render.picture import Picture
from sysrel.results.table import Table
from sysrel.results.text import printable, spell


class LeftOut(NamedTuple):
    """Stands in the place of what a section cannot show."""

    reason: str

    def paragraph(self) -> str:
        return say("Left out: {reason}.", reason=self.reason)


class Ranking(NamedTuple):
    """A table with a bar beside each number of the column at this position."""

    table: Table
    column: int


Part = str | LeftOut | Table | Ranking | Picture


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


class Report:
    """`notes` name the sections that are left out, each with the reason.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> "pump" in system.report(100).to_html()
    True
    """

    def __init__(
        self, title: str, subtitle: str, headlines: list[Headline], sections: list[Section]
    ) -> None:
        import jinja2

        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).parent),
            autoescape=True,
            finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._title = title
        self.notes = [
            joined([each.title, part.paragraph()], ". ")
            for each in sections
            for part in each.parts
            if isinstance(part, LeftOut)
        ]
        self._html = environment.get_template("report.html").render(
            title=title,
            subtitle=subtitle,
            headlines=headlines,
            sections=[(each.title, list(map(_for_template, each.parts))) for each in sections],
            version=sysrel.__version__,
        )

    def to_html(self) -> str:
        return self._html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report as .html."""
        check_report_path(path)
        write_atomically(path, self._html)

    def _repr_html_(self) -> str:
        # In a frame, the page's styles cannot reach the notebook.
        size = 'style="width:100%;height:720px;border:0"'
        return f'<iframe sandbox title="Report" {size} srcdoc="{escape(self._html)}"></iframe>'

    def __repr__(self) -> str:
        return f"<Report: {self._title}>"


def check_report_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        message = say("a report is HTML; end the name in .html, and print the page to get a PDF")
        raise ModelError(message, Where(os.fspath(path)))


def _for_template(part: Part) -> dict[str, Any]:
    if isinstance(part, str | LeftOut):
        return {"paragraph": part.paragraph() if isinstance(part, LeftOut) else part}
    if isinstance(part, Picture):
        return {"svg": part.to_svg(), "description": part.description}
    table, place = part if isinstance(part, Ranking) else (part, None)
    sizes = [_size(None if place is None else row[place]) for row in table.rows]
    largest = max(sizes, default=0.0) or 1.0
    return {
        "title": table.title,
        "columns": table.columns,
        "are_numbers": [
            not any(isinstance(row[each], str) for row in table.rows)
            for each in range(len(table.columns))
        ],
        "bar_column": place,
        "rows": [
            ([spell(cell) for cell in row], round(100 * size / largest))
            for row, size in zip(table.rows, sizes, strict=True)
        ],
    }


def _size(cell: object) -> float:
    return abs(cell) if isinstance(cell, float) and math.isfinite(cell) else 0.0
