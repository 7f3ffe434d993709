"""Reading a model from files of any format."""

import os
import re
from collections.abc import Sequence

from sysrel.errors import ModelError, Where
from sysrel.formats.limits import MOST_FILE_BYTES, collector_paused
from sysrel.formats.sources import Access, decode, folder_of, read_bytes, unicode_encoding
from sysrel.messages import option, say
from sysrel.model.model import Model

FRAME = "DataFrame"
_SHEET_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")


def read_model(
    paths: Sequence[str | os.PathLike[str]],
    *,
    terminals: Sequence[str] | str | None = None,
    link_reliability: float | None = None,
    node_reliability: float | None = None,
    directed: bool = False,
    allow_outside: bool = False,
) -> Model:
    """The model in one file, or in several Open-PSA files."""
    if not paths:
        raise ModelError(say("no file is named; give the path of a model"))
    frame = next((each for each in paths if hasattr(each, "itertuples")), None)
    files = {os.fspath(path): read_bytes(path) for path in paths if not hasattr(path, "itertuples")}
    formats = {name: _format_of(name, data) for name, data in files.items()}
    if frame is not None:
        files[FRAME], formats[FRAME] = b"", "sheet"
    for name, found in formats.items():
        if (len(files) > 1 or (len(paths) > 1 and frame is not None)) and found != "open-psa":
            message = say("only Open-PSA files combine into one model; give this file by itself")
            raise ModelError(message, Where(name))
    name, data = next(iter(files.items()))
    found, notes = formats[name], list[str]()
    options = terminals, link_reliability, node_reliability, directed or None
    with collector_paused():
        if found == "sheet":
            from sysrel.formats.spreadsheet.edges import is_edge_list
            from sysrel.formats.spreadsheet.frames import sheet_of
            from sysrel.formats.spreadsheet.sheets import sheets_in

            sheets = sheets_in(data, name, notes) if frame is None else [sheet_of(frame, name)]
            found = "edges" if terminals is not None or is_edge_list(sheets) else "parts"
        if found in ("gml", "graphml", "edges"):
            from sysrel.formats.graphs.graph import Options, model_of

            if found == "gml":
                from sysrel.formats.graphs.gml import read_gml

                graph = read_gml(decode(data, name, notes), name)
            elif found == "graphml":
                from sysrel.formats.graphs.graphml import read_graphml

                graph = read_graphml(data, name, notes)
            else:
                from sysrel.formats.spreadsheet.edges import read_edges

                graph = read_edges(sheets, notes)
            chosen = Options(terminals, link_reliability, node_reliability, directed)
            return model_of(graph, chosen, notes)
        flags = "terminals", "link_reliability", "node_reliability", "directed"
        for flag, given in zip(flags, options, strict=True):
            if given is not None:
                message = say(
                    "{flag} is for graph files and edge lists, and this is neither; drop it",
                    flag=option(flag),
                )
                raise ModelError(message, Where(name))
        if found == "parts":
            from sysrel.formats.spreadsheet.parts import read_parts_list

            return read_parts_list(sheets, notes)
        if found == "open-psa":
            from sysrel.formats.open_psa.reader import read_open_psa

            return read_open_psa(files, allow_outside)
        from sysrel.formats.model_file.reader import read_model_file

        access = Access(folder_of(name), allow_outside)
        return read_model_file(decode(data, name, notes), name, access, notes)


def read_text(text: str, name: str = "model.yaml", folder: os.PathLike[str] | None = None) -> Model:
    """The model in the text of a model file. It may name other files only under `folder`."""
    from sysrel.formats.model_file.reader import read_model_file

    if len(text) > MOST_FILE_BYTES:
        raise ModelError(
            say("the text is over {most} MiB; split it", most=MOST_FILE_BYTES >> 20), Where(name)
        )
    with collector_paused():
        return read_model_file(text, name, Access(folder), [])


def _format_of(name: str, data: bytes) -> str:
    """Content decides where it is plain; otherwise the suffix does."""
    suffix = os.path.splitext(name)[1].lower()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "sheet"
    head = data[:65536].decode(unicode_encoding(data), "replace").lstrip("\ufeff \t\r\n")
    if head.startswith(("<?", "<!", "<opsa", "<graphml")) or suffix in (".xml", ".graphml"):
        root = re.search(r"<(?:[\w.-]+:)?(opsa-mef|open-psa|graphml)\b", head)
        is_graph = root[1] == "graphml" if root else suffix == ".graphml"
        return "graphml" if is_graph else "open-psa"
    if suffix in (".yaml", ".yml", ".json"):
        return "model"
    if suffix == ".gml" or re.search(r"(?mi)^[ \t]*graph\s*\[", head):
        return "gml"
    if suffix in _SHEET_SUFFIXES:
        return "sheet"
    is_model = re.search(r"(?m)\A\{|^[ \t]*[\"']?(blocks|system|diagrams|design)[\"']? *:", head)
    return "sheet" if not is_model and re.search(r"[,;\t]", head) else "model"
