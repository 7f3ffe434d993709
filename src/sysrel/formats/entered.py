"""A model's inputs as they were entered, so that a reviewer can tick them against a data sheet.

The files are read again from the bytes that the model keeps. Text is given only for what has not
been changed since.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from sysrel.errors import Error, Problems
from sysrel.formats.load import format_of
from sysrel.formats.model_file.document import Node, parse
from sysrel.formats.model_file.sections import FILES, section_named
from sysrel.formats.model_file.writing import Writing
from sysrel.formats.names import Speller
from sysrel.formats.sources import decode, is_utf8
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.once import once

Keys = dict[str, str]
_TEXT_KEYS = ("label", "source", "attributes", "name")
_NO_DATA = (*_TEXT_KEYS, "", "cost", "remark", "designator", "from", "to")
_MOST_VALUES = 400


class Entered:
    def __init__(self, model: Model) -> None:
        self._model, self._origin = model, model.origin
        self._files = {} if model.origin is None else model.origin.files
        self._top: dict[str, Node] = {}
        self._in_files: dict[str, Callable[[Block], Keys | None]] = {}
        for name, data in self._files.items():
            with suppress(Error):
                self._read(name, data)

    def _read(self, name: str, data: bytes) -> None:
        choices = None if self._origin is None else self._origin.choices
        found = "sheet" if self._top else format_of(name, data, None)
        if found == "model":
            encoding = None if choices is None or is_utf8(data) else choices.encoding
            root = parse(decode(data, name, [], encoding), name, Problems())
            self._top = root.value if isinstance(root.value, dict) else {}
            self._in_files[name] = _in_model_file(self._top.get("blocks"))
        elif found == "sheet":
            self._in_files[name] = _in_table(name, data, self._table_choices(choices))
        elif found == "open-psa":
            self._in_files[name] = _in_open_psa(name, data)

    def _table_choices(self, given: Any) -> Any:
        """The user's options over the model file's section `tables`."""
        from sysrel.formats.spreadsheet.choices import GUESSED, Choices

        tables = _plain(self._top["tables"]) if "tables" in self._top else {}
        own = next(iter(tables.values()), None) if isinstance(tables, dict) else None
        own, given = own or {}, given or GUESSED
        return Choices(
            {**(own.get("columns") or {}), **given.columns},
            given.sheet or own.get("sheet"),
            own.get("encoding") or given.encoding,
        )

    @once
    def _writings(self) -> tuple[Writing, Writing]:
        assert self._origin is not None
        return Writing(self._origin.model), Writing(self._model)

    def is_changed(self, block: Block) -> bool:
        """Other values of the parameters that it names do not change what was entered."""
        if self._origin is None or (old := self._origin.model.blocks.get(block.name)) is block:
            return False
        if old is None:
            return True
        if old.behaviour() == block.behaviour():
            return False
        try:
            before, now = self._writings
            return before.block(old) != now.block(block)
        except Error:
            return True

    def block(self, block: Block) -> Keys | None:
        """Its keys, or the headers of its row, each with the text there."""
        if block.where is None or block.where.file not in self._in_files or self.is_changed(block):
            return None
        return self._in_files[block.where.file](block)

    def changed_parameters(self) -> list[str]:
        old = {} if self._origin is None else self._origin.model.parameters
        now = self._model.parameters.items()
        return [name for name, value in now if name in old and float(old[name]) != float(value)]

    def parameter(self, name: str) -> str:
        nodes = self._top["parameters"].value if "parameters" in self._top else None
        if not isinstance(nodes, dict) or name not in nodes:
            return ""
        given = _plain(nodes[name])
        return as_text(_without_text(given) if isinstance(given, dict) else given)

    def parameter_value(self, name: str) -> str:
        nodes = self._top["parameters"].value if "parameters" in self._top else None
        given = _plain(nodes[name]) if isinstance(nodes, dict) and name in nodes else ""
        return str(given.get("value", "") if isinstance(given, dict) else given)

    def section(self, name: str) -> Any:
        """As plain data: from the file if it is unchanged, and else as it would be saved."""
        if self._origin is not None and name in self._top:
            is_same = getattr(self._origin.model, name) is getattr(self._model, name)
            if is_same or _written(self._origin.model, name) == _written(self._model, name):
                return _plain(self._top[name])
        return _written(self._model, name)

    def place_of(self, block: Block) -> str:
        where = block.where
        if where is None or where.line is None:
            return ""
        is_plain = list(self._files) == [where.file]
        return str(where.line) if is_plain else f"{os.path.basename(where.file)}:{where.line}"


def _written(model: Model, name: str) -> Any:
    if name not in FILES:
        return None
    section, writing = section_named(name), Writing(model)
    if section.write is not None:
        return section.write(writing)
    value = getattr(model, name)
    return None if value is None else writing.value(section.key, value)


def _plain(node: Node) -> Any:
    """The depth of a model file is bounded when it is parsed."""
    if isinstance(node.value, dict):
        return {key: _plain(each) for key, each in node.value.items()}
    return node.value if isinstance(node.value, str) else list(map(_plain, node.value))


def as_text(data: Any, *, is_inner: bool = False) -> str:
    if isinstance(data, dict):
        text = ", ".join(f"{key}: {as_text(each, is_inner=True)}" for key, each in data.items())
        return f"{{{text}}}" if is_inner else text
    if isinstance(data, list | tuple):
        items = [as_text(each, is_inner=True) for each in data[:_MOST_VALUES]]
        text = ", ".join(items + ["…"] * (len(data) > _MOST_VALUES))
        return f"[{text}]" if is_inner else text
    return str(data)


def _without_text(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in _TEXT_KEYS}


def _in_model_file(section: Node | None) -> Callable[[Block], Keys | None]:
    entries = section.value if section is not None and isinstance(section.value, dict) else {}
    by_name: dict[str, Node] = {}
    for key, node in entries.items():
        with suppress(Error):
            by_name |= dict.fromkeys(Speller().names(key), node)
    # A range that ends in a parameter cannot be spelt out here, so its line finds it.
    by_line: dict[int | None, list[Node]] = {}
    for node in entries.values():
        by_line.setdefault(node.key_line, []).append(node)

    def keys(block: Block) -> Keys | None:
        on_line = by_line.get(block.where and block.where.line, [])
        node = by_name.get(block.name, on_line[0] if len(on_line) == 1 else None)
        if node is None or not isinstance(given := _plain(node), dict):
            return None
        return {key: as_text(each, is_inner=True) for key, each in _without_text(given).items()}

    return keys


def _in_table(name: str, data: bytes, choices: Any) -> Callable[[Block], Keys | None]:
    from sysrel.formats.spreadsheet.edges import is_edge_list, read_edges
    from sysrel.formats.spreadsheet.parts.reader import read_parts_list
    from sysrel.formats.spreadsheet.sheets import sheets_in

    book = sheets_in(data, name, [], choices)
    with suppress(Error):  # Its cells may name parameters of the model file.
        (read_edges if is_edge_list(book) else read_parts_list)(book, [])
    if (table := book.table) is None:
        return lambda _: None
    if not table.headers.keys().isdisjoint(("failure mode", "mode share")):
        return lambda _: None  # A block is then the sum of several rows.
    rows = {row.line: row for row in table.rows}
    columns = [each for each in table.columns if each.key not in _NO_DATA]

    def cells(line: int) -> Iterator[tuple[str, str]]:
        for column in columns:
            if not (text := str(column.cells([rows[line]])[0])):
                continue
            if (units := getattr(column, "units_from", None)) is not None:
                text = f"{text} {units.cells([rows[line]])[0]}".strip()
            unit = column.unit.strip(" *")
            is_stated = not unit or unit.casefold() in column.text.casefold()
            yield column.text if is_stated else f"{column.text} ({unit})", text

    def keys(block: Block) -> Keys | None:
        line = block.where and block.where.line
        return dict(cells(line)) if isinstance(line, int) and line in rows else None

    return keys


def _in_open_psa(name: str, data: bytes) -> Callable[[Block], Keys | None]:
    from sysrel.formats.xml_tree import Element, line_of, parse_xml

    def spelt(element: Element, depth: int) -> str:
        if not len(element):
            text = element.get("value") or element.get("name") or element.tag
            return f"{text} {element.get('unit', '')}".strip()
        inner = ", ".join(spelt(each, depth - 1) for each in element) if depth else "…"
        return f"{element.tag}({inner})"

    events = parse_xml(data, name, []).iter("define-basic-event")
    defined = {(line_of(each), each.get("name")): each for each in events}

    def keys(block: Block) -> Keys | None:
        line = block.where and block.where.line
        names = block.name, block.name.rpartition(".")[2]
        event = next((defined[line, each] for each in names if (line, each) in defined), None)
        parts = [] if event is None else [e for e in event if e.tag not in ("label", "attributes")]
        return {"": spelt(parts[0], 8)} if parts else None

    return keys
