"""Writing files so that a failure never leaves half of one."""

import os
from pathlib import Path

from sysrel.errors import ModelError, Where
from sysrel.messages import say


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` in one step. Text is written as UTF-8."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".sysrel-{os.urandom(6).hex()}.tmp")
    data = content.encode() if isinstance(content, str) else content
    try:
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not a regular file")
        try:
            with scratch.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        message = say(
            "cannot write the file: {strerror}; choose another path", strerror=error.strerror
        )
        raise ModelError(message, Where(os.fspath(path))) from None
