"""Reading a model from files of any format."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sysrel.errors import ModelError, Where
from sysrel.formats.limits import MOST_FILE_BYTES, collector_paused
from sysrel.formats.sources import (
    Access,
    decode,
    files_read,
    folder_of,
    is_utf8,
    read_bytes,
    unicode_encoding,
)
from sysrel.messages import option, say
from sysrel.model.model import Model, Origin

if TYPE_CHECKING:
    from sysrel.formats.spreadsheet.choices import Choices
    from sysrel.formats.spreadsheet.preview import Preview
    from sysrel.formats.spreadsheet.sheets import Book

_GraphOptions = tuple[Sequence[str] | str | None, float | None, float | None, bool]
FRAME = "DataFrame"
_SHEET_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".edgelist", ".edges")


def read_model(
    paths: Sequence[str | os.PathLike[str]],
    *,
    terminals: Sequence[str] | str | None = None,
    link_reliability: float | None = None,
    node_reliability: float | None = None,
    directed: bool = False,
    allow_outside: bool = False,
    choices: "Choices | None" = None,
) -> Model:
    """The model in one file, or in several Open-PSA files."""
    options = terminals, link_reliability, node_reliability, directed
    with files_read() as files:
        model = _read_model(paths, options, allow_outside, choices)
    return replace(model, origin=Origin(files, model, choices))


def _read_model(
    paths: Sequence[str | os.PathLike[str]],
    options: _GraphOptions,
    allow_outside: bool,
    choices: "Choices | None",
) -> Model:
    if not paths:
        raise ModelError(say("no file is named; give the path of a model"))
    frame = next((each for each in paths if hasattr(each, "itertuples")), None)
    files = {os.fspath(path): read_bytes(path) for path in paths if not hasattr(path, "itertuples")}
    formats = {name: format_of(name, data, options[0]) for name, data in files.items()}
    if frame is not None:
        files[FRAME], formats[FRAME] = b"", "sheet"
    for name, found in formats.items():
        if (len(files) > 1 or (len(paths) > 1 and frame is not None)) and found != "open-psa":
            message = say("only Open-PSA files combine into one model; give this file by itself")
            raise ModelError(message, Where(name))
    name, data = next(iter(files.items()))
    source = _Source(name, data, frame, choices)
    try:
        with collector_paused():
            if formats[name] in ("sheet", "gml", "graphml"):
                return _table_or_graph(source, formats[name], options)
            _refuse_graph_options(name, options)
            if formats[name] == "open-psa":
                from sysrel.formats.open_psa.reader import read_open_psa

                _refuse_choices(source)
                return read_open_psa(files, allow_outside)
            if formats[name] == "galileo":
                from sysrel.formats.galileo.reader import read_galileo

                _refuse_choices(source, "encoding")
                return read_galileo(source.text(), name, source.notes)
            return _model_file(source, Access(folder_of(name), allow_outside, choices))
    except ModelError:
        from sysrel.formats.foreign import refuse_foreign

        refuse_foreign(name, _suffix(name), _head(data))
        raise


class _Source:
    def __init__(self, name: str, data: bytes, frame: object, choices: "Choices | None") -> None:
        self.name, self.data, self.frame, self.choices = name, data, frame, choices
        self.notes: list[str] = []

    def text(self) -> str:
        chosen = None if self.choices is None or is_utf8(self.data) else self.choices.encoding
        return decode(self.data, self.name, self.notes, chosen)


def _model_file(source: _Source, access: Access) -> Model:
    from sysrel.formats.model_file.reader import read_model_file

    return read_model_file(source.text(), source.name, access, source.notes)


def _table_or_graph(source: _Source, found: str, options: _GraphOptions) -> Model:
    from sysrel.formats.graphs.graph import Options, model_of

    name, data, notes = source.name, source.data, source.notes
    if found == "gml":
        from sysrel.formats.graphs.gml import read_gml

        _refuse_choices(source, "encoding")
        graph = read_gml(source.text(), name)
    elif found == "graphml":
        from sysrel.formats.graphs.graphml import read_graphml

        _refuse_choices(source)
        graph = read_graphml(data, name, notes)
    else:
        from sysrel.formats.spreadsheet.edges import is_edge_list, read_edges

        book = _book(source)
        if options[0] is None and not is_edge_list(book):
            from sysrel.formats.spreadsheet.parts.reader import read_parts_list

            _refuse_graph_options(name, options)
            return read_parts_list(book, notes)
        graph = read_edges(book, notes)
    return model_of(graph, Options(*options), notes)


def _book(source: _Source) -> "Book":
    from sysrel.formats.spreadsheet.choices import GUESSED
    from sysrel.formats.spreadsheet.sheets import Book, sheets_in

    name, choices = source.name, source.choices or GUESSED
    if source.frame is None:
        return sheets_in(source.data, name, source.notes, choices)
    from sysrel.formats.spreadsheet.frames import sheet_of

    _refuse_choices(source, "column")
    return Book(name, [sheet_of(source.frame, name)], choices)


def preview_table(name: str, data: bytes, choices: "Choices | None" = None) -> "Preview":
    """How a parts list or an edge list is read, even if it is refused.

    It raises only where the bytes are no table at all, or the sheet or encoding is wrong.
    """
    from sysrel.formats.spreadsheet.edges import is_edge_list, read_edges
    from sysrel.formats.spreadsheet.parts.reader import read_parts_list
    from sysrel.formats.spreadsheet.preview import preview

    def read(book: "Book") -> object:
        return read_edges(book, []) if is_edge_list(book) else read_parts_list(book, [])

    return preview(_book(_Source(name, data, None, choices)), read)


def _refuse_graph_options(name: str, options: _GraphOptions) -> None:
    flags = "terminals", "link_reliability", "node_reliability", "directed"
    for flag, given in zip(flags, options, strict=True):
        if given is not None and given is not False:
            message = say(
                "{flag} is for graph files and edge lists, and this is neither; drop it",
                flag=option(flag),
            )
            raise ModelError(message, Where(name))


def _refuse_choices(source: _Source, but: str = "") -> None:
    for flag, given in zip(("column", "sheet", "encoding"), source.choices or (), strict=False):
        if given and flag != but:
            message = say("{flag} does not apply to this kind of file; drop it", flag=option(flag))
            raise ModelError(message, Where(source.name))


def read_text(text: str, name: str = "model.yaml", folder: os.PathLike[str] | None = None) -> Model:
    """The model in the text of a model file. It may name other files only under `folder`."""
    from sysrel.formats.model_file.reader import read_model_file

    if len(text) > MOST_FILE_BYTES:
        raise ModelError(
            say("the text is over {most} MiB; split it", most=MOST_FILE_BYTES >> 20), Where(name)
        )
    with collector_paused(), files_read() as files:
        model = read_model_file(text, name, Access(folder), [])
    return replace(model, origin=Origin({name: text.encode(errors="replace"), **files}, model))


def _suffix(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _head(data: bytes) -> str:
    encoding = (
        "latin-1" if data.startswith((b"PK", b"\x89", b"\xff\xd8")) else unicode_encoding(data)
    )
    return data[:65536].decode(encoding, "replace").lstrip("\ufeff \t\r\n")


def format_of(name: str, data: bytes, terminals: object) -> str:
    """Content decides where it is plain; otherwise the suffix does."""
    suffix = _suffix(name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "sheet"
    head = _head(data)
    if head.startswith(("<?", "<!", "<opsa", "<graphml")) or suffix in (".xml", ".graphml"):
        root = re.search(r"<(?:[\w.-]+:)?(opsa-mef|open-psa|graphml)\b", head)
        is_graph = root[1] == "graphml" if root else suffix == ".graphml"
        return "graphml" if is_graph else "open-psa"
    if suffix in (".yaml", ".yml", ".json"):
        return "model"
    if suffix == ".dft" or re.search(r'(?m)^[ \t]*toplevel[ \t]+("[^"\n]+"|[^\s;"]+)\s*;', head):
        return "galileo"
    if suffix == ".gml" or re.search(r"(?mi)^[ \t]*graph\s*\[", head):
        return "gml"
    if suffix in _SHEET_SUFFIXES:
        return "sheet"
    is_model = re.search(r"(?m)\A\{|^[ \t]*[\"']?(blocks|system|diagrams|design)[\"']? *:", head)
    is_table = terminals is not None or re.search(r"[,;\t|]", head)
    return "sheet" if is_table and not is_model else "model"
