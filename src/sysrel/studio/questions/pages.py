"""An answer's paragraphs and tables, as plain data for the page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sysrel.analysis.explain.page import Heading
from sysrel.analysis.measures.answer import Analysis
from sysrel.messages import Message, joined
from sysrel.render.explanation import Explanation
from sysrel.render.notations import text_page
from sysrel.results.result import Result, footnotes, page_of
from sysrel.results.table import Cell, Table
from sysrel.results.text import spell
from sysrel.results.verdicts import verdict_page
from sysrel.studio.questions.names import measure_name

_MOST_ROWS = 2000


@dataclass(repr=False)
class Verdicts(Result):
    """The requirements of an analysis, without its other tables."""

    analysis: Analysis

    def _data(self) -> dict[str, Any]:
        return self.analysis.to_dict()

    def _page(self) -> list[str | Table]:
        verdicts = ((None, each) for each in self.analysis.requirements)
        page = verdict_page(verdicts, self.analysis.time_unit, "")
        return [*page, *footnotes(self.analysis.notes)]


def reasons(unavailable: Mapping[str, str]) -> list[str]:
    """A sentence for each reason why figures are missing."""
    return footnotes([], {measure_name(key): why for key, why in unavailable.items()})


def parts_of(answer: Result) -> list[dict[str, Any]]:
    parts = answer._working.parts if isinstance(answer, Explanation) else page_of(answer)
    return [_part(each) for each in parts]


def _part(part: Any) -> dict[str, Any]:
    if isinstance(part, str):
        return {"paragraph": str(_without_keys(part))}
    if isinstance(part, Heading):
        return {"heading": str(part.text)}
    if not isinstance(part, Table):
        return {"preformatted": text_page("", [part]).strip("\n")}
    rows = part.rows[:_MOST_ROWS]
    return {
        "title": str(part.title),
        "columns": list(map(str, part.columns)),
        "rows": [[str(spell(cell)) for cell in row] for row in rows],
        "numbers": [list(map(_number, row)) for row in rows],
        "count": len(part.rows),
    }


def _number(cell: Cell) -> float | None:
    """What the page sorts by. JSON has no infinity."""
    if cell is None or isinstance(cell, str) or cell != cell:
        return None
    return float(max(-1e308, min(1e308, cell)))


def _without_keys(paragraph: str) -> str:
    """A footnote on missing measures names them by their keys in the answer."""
    if not isinstance(paragraph, Message) or paragraph.values.keys() != {"measures", "reason"}:
        return paragraph
    if not isinstance(keys := paragraph.values["measures"], Message):
        return paragraph
    names = joined((measure_name(str(key)) for key in keys.values.values()), ", ")
    return Message(paragraph.forms, paragraph.values | {"measures": names})
