"""Lists that give an assembly a row of its own, beside the rows of its parts."""

import math
import re
from collections.abc import Sequence

from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases

_LEVELS = Phrases(
    "level, lvl, bom level, indenture, indenture level, indent, depth, уровень, "
    "уровень вложенности, уровень разукрупнения"
)
_PARENTS = Phrases(
    "parent, nha, next higher, part of, belongs, assembly, родитель, входит, входимость, состав"
)
_ASSEMBLIES = Phrases(
    "assembly, assy, subassembly, sub assembly, subsystem, system, group, board, module, block, "
    "сборка, сборочная единица, подсистема, система, группа, узел, блок, плата, модуль"
)
_OPENS_A_LIST = re.compile(r"(?i):$|\b(?:of which|comprising|в том числе|в т\. ?ч\.?|в составе)$")
_DASHED = re.compile(r"[-–—•·>]+\s*[^\W\d]")


def assemblies(table: Table, names: list[str]) -> dict[int, Sequence[int]]:
    """The row of each assembly, with the rows of its parts, where the list shows its levels."""
    for column in table.columns:
        texts = table.texts(column)
        if column.text in _LEVELS and all(re.fullmatch(r"\.*\d{0,3}", each) for each in texts):
            return _nested([int(each.lstrip(".") or 0) for each in texts])
        if column.place == 0 and _is_outline(texts):
            return _nested([text.rstrip(".").count(".") for text in texts])
        if not column.key and _PARENTS.occur_in(column.text) and (found := _named(table, column)):
            return found
    if any(dashed := [_DASHED.match(name) is not None for name in names]):
        return _nested(dashed)
    return {}


def opens_a_list(name: str) -> bool:
    return _OPENS_A_LIST.search(name) is not None


def may_head_rows(table: Table, names: list[str]) -> list[int]:
    """The rows that look like the head of those below them. Only a sum can show that they are."""
    marks = [
        [opens_a_list(name) for name in names],
        [not text for text in table.texts("quantity")],
        *(
            [text in _ASSEMBLIES for text in table.texts(column)]
            for column in table.columns
            if not column.key and len(set(table.values(column).texts)) < 10
        ),
    ]
    telling = [each for each in marks if any(each) and 2 * sum(each) < len(each)]
    return [index for index, row in enumerate(zip(*telling, strict=True)) if any(row)]


def _nested(depths: Sequence[float]) -> dict[int, Sequence[int]]:
    found: dict[int, Sequence[int]] = {}
    open_rows: list[int] = []
    for index, depth in enumerate([*depths, -math.inf]):
        while open_rows and depths[open_rows[-1]] >= depth:
            if (top := open_rows.pop()) + 1 < index:
                found[top] = range(top + 1, index)
        open_rows.append(index)
    return found


def _is_outline(texts: list[str]) -> bool:
    """Whether they run 1, 1.1, 1.2, 2 and so on."""
    numbers = {text.rstrip(".") for text in texts}
    inner = [text for text in numbers if re.fullmatch(r"\d+(?:\.\d+)+", text)]
    return bool(inner) and all(text.rpartition(".")[0] in numbers for text in inner)


def _named(table: Table, parents: Column) -> dict[int, Sequence[int]]:
    """By a column in which each row names the row that it belongs to."""
    texts = table.texts(parents)
    for column in table.columns:
        if column is parents or not (column.spelt in ("name", "label") or column.place == 0):
            continue
        row_of = {text: index for index, text in enumerate(table.texts(column)) if text}
        found: dict[int, list[int]] = {}
        for index in range(len(texts)):
            chain = [index]
            while (top := row_of.get(texts[chain[-1]])) is not None and top not in chain[:20]:
                found.setdefault(top, []).append(index)
                chain.append(top)
                if len(chain) > 20:
                    break
        if found:
            return dict(found)
    return {}
