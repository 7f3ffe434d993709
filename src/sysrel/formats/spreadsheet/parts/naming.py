"""The column that names the parts, and names for a kind of part that has several rows."""

from collections import Counter
from collections.abc import Mapping

from sysrel.errors import listing
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.looks import look_of
from sysrel.formats.spreadsheet.parts.designators import is_designator
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_PLACES = Phrases(
    "board, pcb, assembly, module, subsystem, system, unit, location, block, channel, плата, блок, "
    "модуль, узел, подсистема, канал"
)


def name_columns(table: Table) -> list[Column]:
    """Those that could name the parts, the best first."""
    if (given := table.headers.get("name")) is not None and given.is_chosen:
        return [given]

    def order(column: Column) -> tuple[bool, bool, int]:
        return not table.spellings.is_main(column), column.spelt == "label", column.rank

    own = ("name", "label", "designator")
    spelt = [each for each in table.columns if (each.key if each.is_chosen else each.spelt) in own]
    texts = [each for each in table.idle() if look_of(each, table.values(each)) == "text"]
    return sorted(spelt, key=order) or texts[:1] or table.idle()[:1]


def take_name_column(table: Table, candidates: list[Column]) -> Column:
    """The best of those that give every row a name of its own, or else the best that has no gap."""
    texts = {each: table.texts(each) for each in candidates}
    full = [each for each in candidates if all(texts[each])]
    unique = [each for each in full if len(set(texts[each])) == len(texts[each])]
    # Row numbers would make any list's names differ, even where a part is entered twice.
    telling = [each for each in unique if each is candidates[0] or not table.values(each).are_whole]
    best = (telling or full or candidates)[0]
    for column in candidates:
        if column.key == "name":
            column.key = ""
    if best is not candidates[0] and not candidates[0].key and "label" not in table.headers:
        table.use(candidates[0], "label")
    table.use(best, "name")
    return best


def distinct_names(table: Table, column: Column, sections: Mapping[int, int]) -> list[str]:
    """A kind of part may have several rows. A tag, or a whole row, that comes twice is a slip."""
    names = table.texts(column)
    repeated = {name for name, count in Counter(names).items() if count > 1 and name}
    if not repeated:
        return names
    is_kind = "quantity" in table.headers or column.text.casefold() not in ("name", "tag", "id")
    others = [each for each in table.columns if not each.key and not table.values(each).are_numbers]
    seen: set[object] = set()
    counts: Counter[str] = Counter()
    for index, (row, name) in enumerate(zip(table.rows, names, strict=True)):
        if name not in repeated:
            continue
        context = sections.get(row.line), *(each.cells([row])[0] for each in others)
        is_tag = is_designator(name) or not is_kind
        mark = (
            (
                name,
                context[0],
                context[1:] if not is_designator(name) or _has_places(others) else (),
            )
            if is_tag
            else (context[0], *row.cells)
        )
        if mark not in seen:
            seen.add(mark)
            counts[name] += 1
            names[index] = f"{name} ({counts[name]})"
        else:
            message = say(
                "'{name}' is listed twice; rename one, or give a quantity", name=shorten(name)
            )
            table.problems.add(message, table.where(index))
            names[index] = f"{name} (line {row.line})"
    table.notes.append(
        say(
            "{file}: each row of {names} counts by itself, and has its number after the name.",
            file=table.file,
            names=listing(f"'{shorten(name)}'" for name in counts),
        )
    )
    return names


def _has_places(columns: list[Column]) -> bool:
    """Whether a column says on which board a part is, so that R1 may come again."""
    return any(_PLACES.occur_in(each.text) for each in columns)
