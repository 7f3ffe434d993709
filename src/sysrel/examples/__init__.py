"""The example models that ship with sysrel. Each file's first line describes it."""

from pathlib import Path

from sysrel.errors import ModelError, unknown

STARTER = "cooling"
_FOLDER = Path(__file__).parent


def names() -> list[str]:
    found = sorted(file.stem for file in _FOLDER.glob("*.yaml"))
    return sorted(found, key=lambda name: name != STARTER)


def text(name: str) -> str:
    if name not in names():
        raise ModelError(unknown("example", name, names()))
    return (_FOLDER / f"{name}.yaml").read_text("utf-8")


def description(name: str) -> str:
    return text(name).partition("\n")[0].lstrip("# ")
