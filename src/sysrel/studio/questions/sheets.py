"""Files that the page sends: how a table is read, and any file as the text of a model."""

import base64
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yaml import MappingNode

from sysrel.errors import Error, ModelError, Problem
from sysrel.formats.load import preview_table, read_model
from sysrel.formats.sources import decode
from sysrel.formats.spreadsheet.block_columns import POWERS
from sysrel.formats.spreadsheet.choices import IGNORE, Choices
from sysrel.messages import Message, Term, message_of, options_in, say
from sysrel.model.model import Model, Origin
from sysrel.render.describe import data_of
from sysrel.studio.building.placeholders import marked
from sysrel.studio.document import MODEL_SUFFIXES
from sysrel.studio.questions.cells import TableTerms
from sysrel.studio.questions.names import meaning_name
from sysrel.studio.questions.speech import in_words
from sysrel.studio.splicing import Source, entries

if TYPE_CHECKING:
    from sysrel.formats.spreadsheet.preview import Preview
    from sysrel.system.fits import Fits

File = Mapping[str, Any]
"""Its `name`, its `data` in Base64, and what the user chose: `columns`, `sheet`, `encoding`."""

_MOST_BLOCKS_SHOWN = 40
_NOTE = "#> "
_GRAPH_DEFAULTS = say(
    "Assumed on opening: all nodes must stay connected, and links with no data have a reliability "
    "of 0.99."
)


def _choices(file: File) -> Choices:
    return Choices(
        file.get("columns") or {}, file.get("sheet") or None, file.get("encoding") or None
    )


@contextmanager
def _on_disk(file: File) -> Iterator[str]:
    """A copy in the present folder, so that messages name it as the user does."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", file["name"])[-100:].strip(". ") or "file"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path(name).write_bytes(base64.b64decode(file["data"]))
        yield name


def model_in(file: File) -> Model:
    choices = _choices(file)
    with _on_disk(file) as name:
        try:
            return read_model([name], choices=choices)
        except ModelError as error:
            if "terminals" not in options_in(message_of(error)):
                raise
        graph = read_model([name], terminals="all", link_reliability=0.99, choices=choices)
        # The links that change with the assumed value are those that have no data of their own.
        other = read_model([name], terminals="all", link_reliability=0.5, choices=choices).blocks
    invented = [k for k, block in graph.blocks.items() if block.behaviour() != other[k].behaviour()]
    graph = marked(graph, invented) if invented else graph
    return replace(graph, notes=(_GRAPH_DEFAULTS, *graph.notes))


def as_model_text(file: File) -> str:
    from sysrel.formats.save import model_text

    if Path(file["name"]).suffix.lower() in MODEL_SUFFIXES:
        return decode(base64.b64decode(file["data"]), file["name"], [])
    model = model_in(file)
    text = in_table_terms(model_text(model), TableTerms(model))
    return as_comments(model.notes, text) + text


def in_table_terms(text: str, terms: TableTerms) -> str:
    source = Source(text)
    for block in entries(entries(source.root).get("blocks")).values():
        for key, node in block.value if isinstance(block, MappingNode) else ():
            is_number = re.fullmatch(r"[\d.]+(e[-+]?\d+)?", str(node.value))
            if is_number and (found := terms.restated(key.value, float(node.value))):
                name, value = found
                source.replace(key, name)
                if isinstance(value, str):
                    source.replace(node, source.spell(value, True))
                elif name != key.value:
                    source.replace(node, f"{value:.15g}")
    return source.result()


def as_comments(given: Iterable[str], text: str) -> str:
    """The notes from reading a file that its text, as a model file, would not give again."""
    from sysrel.formats.load import read_text

    again = set(map(str, read_text(text).notes))
    notes = (in_words(note) for note in given if str(note) not in again)
    lines = ("".join(each if each.isprintable() else " " for each in note) for note in notes)
    return "".join(f"{_NOTE}{line}\n" for line in lines)


def with_kept_notes(model: Model, text: str) -> Model:
    """The model with the notes that `as_comments` left at the start of lines of its text."""
    if not (notes := re.findall(rf"(?m)^{_NOTE}(.+)", text)):
        return model
    noted = replace(model, notes=(*notes, *model.notes), origin=None)
    return replace(noted, origin=model.origin and Origin(model.origin.files, noted))


def fitted(file: File, law: str | None, confidence: float | None, **others: Any) -> "Fits":
    from sysrel.system.designing import fit

    columns, sheet, encoding = _choices(file)[:3]
    with _on_disk(file) as name:
        return fit(
            name,
            laws=law and [law],
            confidence=0.95 if confidence is None else confidence,
            columns=columns,
            sheet=sheet,
            encoding=encoding,
            **others,
        )


def _life_data_preview(file: File) -> "Preview":
    from sysrel.formats.life_data.reader import Wanted, open_book, read_life_data
    from sysrel.formats.spreadsheet.preview import preview

    with _on_disk(file) as name:
        book = open_book(name, _choices(file), [])
    return preview(book, lambda book: read_life_data(book, [], Wanted(None, None, {}, None)))


def reading_of(file: File, is_life_data: bool) -> dict[str, Any]:
    """How each column is read, with what can be chosen instead."""
    if is_life_data:
        found = _life_data_preview(file)
    else:
        found = preview_table(file["name"], base64.b64decode(file["data"]), _choices(file))
    columns = []
    for each in found.columns:
        meaning, _, unit = each.meaning.partition(" (")
        columns.append(
            {
                "header": each.header,
                "number": each.number,
                "samples": each.samples,
                "meaning": meaning,
                "unit": unit.removesuffix(")"),
                "reason": in_words(each.reason),
                "offers": _offers(each.refusal),
                "refusal": in_words(each.refusal),
                "isRefused": bool(each.refusal),
            }
        )
    own = {each.refusal for each in found.columns}
    meanings = dict.fromkeys([*found.meanings, *(each["meaning"] for each in columns)])
    return {
        "columns": columns,
        "meanings": [[each, str(meaning_name(str(each)))] for each in meanings],
        "withUnits": [each for each in meanings if _has_unit(str(each), is_life_data)],
        "sheet": found.sheet,
        "sheets": found.sheets,
        "encoding": found.encoding,
        "encodings": found.encodings,
        "refusals": [_placed(each) for each in found.problems if each.message not in own][:8],
        "isRefused": bool(found.problems),
        "outcome": None if is_life_data or found.problems else _outcome(file),
    }


def _has_unit(meaning: str, is_life_data: bool) -> bool:
    is_numeric = meaning in POWERS or meaning in ("total rate", "rate_du", "rate_dd", "beta")
    return is_numeric or meaning == "mode share" or (is_life_data and meaning != IGNORE)


def _placed(problem: Problem) -> str:
    if problem.where is None or not problem.where.line:
        return in_words(problem.message)
    return str(say("Row {line}: {problem}", line=problem.where.line, problem=problem.message))


def _offers(refusal: object) -> list[str]:
    """The meanings that a column's refusal offers for it."""
    if isinstance(refusal, Term):
        return [refusal.value.rpartition("=")[2]] * (refusal.option == "column")
    inner = refusal.values.values() if isinstance(refusal, Message) else ()
    return list(dict.fromkeys(offer for each in inner for offer in _offers(each)))


def _outcome(file: File) -> dict[str, Any] | None:
    """The blocks that this reading gives, so that a wrong unit is seen before it is used."""
    with suppress(Error):
        model = model_in(file)
        first = list(model.blocks.items())[:_MOST_BLOCKS_SHOWN]
        rows = [[n, b.label, "; ".join(map(str, data_of(b, model.time_unit)))] for n, b in first]
        return {"count": len(model.blocks), "rows": rows}
    return None
