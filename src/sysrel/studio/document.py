"""The one file that the studio may write."""

import base64
import codecs
import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from sysrel.errors import Error, ModelError
from sysrel.files import write_atomically
from sysrel.formats.sources import decode, read_bytes
from sysrel.messages import say

MODEL_SUFFIXES = (".yaml", ".yml", ".json")
_PLAIN_NAME = re.compile(r"(?i)(?!(con|prn|aux|nul|com\d|lpt\d)\.)\w[\w .,()+-]{0,120}\.ya?ml")


class ChangedOutside(Error):
    """Saving would lose what another program wrote."""


class Document:
    """A model file, which need not exist yet. A file of another format is only ever read."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._path = None if path is None else Path(path).absolute()
        self.folder = None if self._path is None else self._path.parent

    def read(self) -> dict[str, Any]:
        """Its name, with its text and revision, or else the bytes to convert."""
        if self._path is None:
            return {}
        name = self._path.name
        if self._path.suffix.lower() not in MODEL_SUFFIXES:
            return {"name": name, "data": base64.b64encode(read_bytes(self._path)).decode()}
        data = self._on_disk(self._path)
        text = decode(data, name, []) if data else ""
        return {"name": name, "text": text, "revision": _revision(data)}

    def save(self, text: str, revision: str) -> str:
        """Replace the file if it is still at `revision`, and return the new one."""
        if self._path is None or self._path.suffix.lower() not in MODEL_SUFFIXES:
            raise ModelError(say("the studio was given no model file; download the model instead"))
        old = self._on_disk(self._path)
        if _revision(old) != revision:
            raise ChangedOutside(say("{name} was changed by another program", name=self._path.name))
        # A browser sends LF line ends. A file that had CRLF keeps them.
        if old and b"\r\n" in old:
            text = text.replace("\r\n", "\n").replace("\n", "\r\n")
        mark = codecs.BOM_UTF8 if old and old.startswith(codecs.BOM_UTF8) else b""
        data = mark + text.removeprefix("\ufeff").encode(errors="replace")
        write_atomically(self._path, data)
        self.keep_draft(None, "")
        return _revision(data)

    def save_as(self, text: str, name: str) -> str:
        """Write a new file in the same folder, which from now on is the document."""
        if self.folder is None or not _PLAIN_NAME.fullmatch(name):
            raise ModelError(say("give a plain file name that ends in .yaml, with no folder"))
        if os.path.lexists(path := self.folder / name):
            raise ModelError(say("{name} exists already; choose another name", name=name))
        revision = Document(path).save(text, _revision(None))
        self.keep_draft(None, "")
        self._path = path
        return revision

    def revision(self) -> str | None:
        return None if self._path is None else _revision(self._on_disk(self._path))

    def draft(self) -> Any:
        with suppress(OSError, ValueError):
            return self._path and json.loads(Path(f"{self._path}.draft").read_bytes())
        return None

    def keep_draft(self, text: str | None, revision: str) -> None:
        """Keep unsaved text beside the file, with the revision that it started from."""
        if self._path is None:
            return
        path = Path(f"{self._path}.draft")
        with suppress(OSError):
            if text is None or path.is_symlink():
                path.unlink(missing_ok=True)
        if text is not None:
            write_atomically(path, json.dumps({"text": text, "revision": revision}).encode())

    @staticmethod
    def _on_disk(path: Path) -> bytes | None:
        return read_bytes(path) if path.exists() or not path.parent.is_dir() else None


def _revision(data: bytes | None) -> str:
    return "absent" if data is None else hashlib.sha256(data).hexdigest()
