"""Getting at files: which may be read, how large they may be, and their encoding."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple

from sysrel.errors import ModelError, Where, nearest
from sysrel.formats.limits import MOST_FILE_BYTES
from sysrel.messages import say

if TYPE_CHECKING:
    from pathlib import Path

    from sysrel.formats.spreadsheet.choices import Choices

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_read: ContextVar[dict[str, bytes] | None] = ContextVar("read", default=None)


class Access(NamedTuple):
    """The other files that a model may name: those under `folder`, unless `anywhere`."""

    folder: str | os.PathLike[str] | None = None
    anywhere: bool = False
    choices: "Choices | None" = None
    """What the user's options say of the table among them."""

    def locate(self, reference: str, beside: str | None = None) -> "Path":
        from pathlib import Path  # Slow to import, and most models name no other file.

        if self.folder is None:
            raise ModelError(
                say(
                    "'{reference}' cannot be read, since this model is not in a folder; save the "
                    "model beside that file and open it from there",
                    reference=reference,
                )
            )
        if re.match(r"[a-zA-Z][a-zA-Z0-9+.-]+://|[/\\]{2}", reference) or "\0" in reference:
            raise ModelError(
                say(
                    "{reference} is not a local file; copy it beside the model",
                    reference=repr(reference),
                )
            )
        path = Path(beside or self.folder) / reference.replace("\\", "/")
        inside = Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.folder))
        if not inside and not self.anywhere:
            raise ModelError(
                say(
                    "'{reference}' lies outside the model's folder; move it there, or allow it "
                    "with {$allow_outside}",
                    reference=reference,
                )
            )
        if os.path.exists(path) and not os.path.isfile(path):
            raise ModelError(
                say("'{reference}' is not a regular file; name a file", reference=reference)
            )
        return path


@contextmanager
def files_read() -> Iterator[dict[str, bytes]]:
    """Gathers every file that is read inside, with those that a model names."""
    files: dict[str, bytes] = {}
    token = _read.set(files)
    try:
        yield files
    finally:
        _read.reset(token)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    where = Where(os.fspath(path))
    try:
        with open(path, "rb") as stream:
            status = os.fstat(stream.fileno())
            size = status.st_size if stat.S_ISREG(status.st_mode) else MOST_FILE_BYTES
            data = b"" if size > MOST_FILE_BYTES else stream.read(size + 1)
    except FileNotFoundError:
        raise ModelError(
            say("there is no such file; {advice}", advice=_advice_on(path)), where
        ) from None
    except IsADirectoryError:
        raise ModelError(say("this is a folder; name a file in it"), where) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(
            say("cannot read the file: {reason}; check the path", reason=reason), where
        ) from None
    if max(size, len(data)) > MOST_FILE_BYTES:
        raise ModelError(
            say("the file is over {most} MiB; split it", most=MOST_FILE_BYTES >> 20), where
        )
    if (files := _read.get()) is not None:
        files[os.fspath(path)] = data
    return data


def folder_of(file: str) -> str:
    return os.path.dirname(file) or os.curdir


def _advice_on(path: str | os.PathLike[str]) -> str:
    from pathlib import Path

    missing = Path(path)
    try:
        guess = nearest(missing.name, os.listdir(missing.parent))
    except OSError:
        guess = None
    return say("did you mean '{guess}'?", guess=guess) if guess else say("check the path")


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes point to."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 16 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return b"\0" not in data


def decode(data: bytes, name: str, notes: list[str], encoding: str | None = None) -> str:
    """The text of a file in any encoding. One that had to be guessed is noted."""
    return decoded(data, name, notes, encoding)[0]


def decoded(data: bytes, name: str, notes: list[str], chosen: str | None) -> tuple[str, str]:
    """The text, and the encoding in which it was read."""
    encoding = chosen or unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError) as error:
        from sysrel.formats.code_pages import likeliest_code_page, wrong_encoding

        if chosen or not isinstance(error, UnicodeDecodeError):
            raise wrong_encoding(encoding, error, data, name) from None
        guess = likeliest_code_page(data) if encoding == "utf-8" and b"\0" not in data else None
        if guess is None:
            where = Where(name, data.count(b"\n", 0, error.start) + 1)
            raise ModelError(
                say("this line has bytes that are not text; mend it, and save the file as UTF-8"),
                where,
            ) from None
        notes.append(
            say(
                "{name} is not UTF-8 and was read as {guess}; if its names look wrong, give "
                "{$encoding}.",
                name=name,
                guess=guess,
            )
        )
        text, encoding = data.decode(guess, "replace"), guess
    # Old tools end a file with Ctrl-Z or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if text.startswith("```"):  # Pasted from Markdown, fence and all.
        text = re.sub(r"\A```\w*(?=\s)|(?<=\n)```\s*\Z", "", text)
    return text, encoding
