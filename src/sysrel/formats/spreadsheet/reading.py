"""What a reader of tables tells the user: how it read the columns, or what stopped it."""

from collections.abc import Hashable, Sequence
from typing import Any

from sysrel.errors import Problem, listing
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.messages import Message, joined, say, say_count

_MOST_COLUMNS_SHOWN = 20
_MOST_ALIKE_SHOWN = 3


class ReadingNote(Message):
    """A note that also holds the `reading`, so that it reaches every answer as notes do."""

    reading: dict[str, str]

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadingNote, (self.forms, self.values), {"reading": self.reading}


def reading_note(file: str, columns: Sequence[Column]) -> str:
    reading: dict[str, str] = {}
    for each in columns:
        reading[f"column {each.place + 1}" if each.text in reading else each.text] = each.meaning
    used = [
        say("'{header}' as {meaning}", header=shorten(each.text), meaning=each.meaning)
        for each in columns
        if each.key
    ]
    idle = [
        say("{header} ({reason})", header=_in_a_list(each), reason=each.reason)
        if each.reason
        else _in_a_list(each)
        for each in sorted(columns, key=lambda each: not each.reason)
        if not each.key
    ]
    sentences = [say("{file} is read with {columns}.", file=file, columns=joined(used, ", "))]
    if idle:
        names = listing(idle, _MOST_COLUMNS_SHOWN)
        sentences.append(say("These columns are ignored: {names}.", names=names))
    note = ReadingNote(("{text}",), {"text": joined(sentences, " ")})
    note.reading = reading
    return note


def _in_a_list(column: Column) -> str:
    """A header with a comma would read as two."""
    header = shorten(column.text)
    return f"'{header}'" if "," in header else header


def one_for_each_cause(problems: Sequence[Problem]) -> list[Problem]:
    """Where many rows have the same fault, the first stands for them, and lists their lines."""
    alike: dict[Hashable, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        alike.setdefault(_cause(problem.message), []).append(problem)
    kept = []
    for first, *others in alike.values():
        lines = dict.fromkeys(
            str(each.where.line) for each in others if each.where != first.where and each.where
        )
        if len(lines) < _MOST_ALIKE_SHOWN:
            kept += [first, *others]
            continue
        message = say_count(
            "{problem} (likewise on {count} more line: {lines})",
            "{problem} (likewise on {count} more lines: {lines})",
            len(lines),
            problem=first.message,
            lines=listing(lines),
        )
        kept.append(Problem(message, first.where))
    return kept


def _cause(message: object) -> Hashable:
    """The templates of a message, and the column or key of which it speaks."""
    if not isinstance(message, Message):
        return message
    values = message.values.items()
    named = ("header", "key", "first", "second", "what")
    return message.forms, *(_cause(value) for name, value in values if name in named)
