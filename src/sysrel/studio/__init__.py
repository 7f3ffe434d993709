"""The studio: a local page on which a model is edited beside its diagram and its results."""

import os
from collections.abc import Callable
from importlib.util import find_spec

from sysrel.errors import UnsupportedError
from sysrel.messages import say

__all__ = ["serve"]


def serve(
    path: str | os.PathLike[str] | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    announce: Callable[[str], None] = print,
) -> None:
    """Run the studio on the model at `path` until interrupted. `announce` is told its address.

    It listens on loopback, by default on any free port.
    """
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise UnsupportedError(
            say(
                "the studio needs Starlette and Uvicorn; run `pip install starlette uvicorn`, or "
                "install sysrel with its extra, sysrel[studio]"
            )
        )
    from sysrel.studio.server import run

    run(path, port, browser, announce)
