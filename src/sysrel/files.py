"""Writing files so that a failure never leaves half of one."""

import os
from pathlib import Path

from sysrel.errors import ModelError, Where
from sysrel.messages import say

_IN_USE_ON_WINDOWS = 5, 32


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` in one step. Text is written as UTF-8."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".sysrel-{os.urandom(6).hex()}.tmp")
    data = content.encode() if isinstance(content, str) else content
    try:
        if target.exists() and not target.is_file():
            raise OSError(0, say("it is not a regular file"))
        try:
            with scratch.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            # On Windows the mode is only a read-only mark, which would block the clean-up.
            if target.exists() and os.name != "nt":
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        message = say("cannot write the file: {reason}; choose another path", reason=error.strerror)
        if getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS:
            message = say(
                "the file is read-only, or open in another program; close it there, or choose "
                "another path"
            )
        raise ModelError(message, Where(os.fspath(path))) from None
