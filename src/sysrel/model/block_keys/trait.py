"""The record of one thing that a block may have, such as a repair or a duty cycle."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sysrel.parameters.keys import Key, Wording


class Trait(NamedTuple):
    """Some `fields` of `Block`, and the `keys` that give them in a file or a table.

    Each function is optional where a key is named like its field and holds the same value. Those
    that take a block get only one that has the trait.
    """

    fields: tuple[str, ...]
    """The first is None in a block that lacks the trait."""
    keys: tuple[Key, ...]
    feature: str = ""
    """Its name in refusals, if it can change an answer. Whatever was not taught it refuses it."""
    rivals: Mapping[str, tuple[tuple[str, ...], ...]] = {}
    """For a name such as "life", the sets of keys of which a block may have only one."""
    read: Callable[[Mapping[str, Any]], dict[str, Any]] | None = None
    """The fields, from all the values of a block's keys."""
    accept: Callable[[Any], None] | None = None
    """Checks a new block, and may convert its fields."""
    write: Callable[[Any, bool], dict[str, Any]] | None = None
    """The values of the keys, from a block and whether it stands in a fault tree."""
    describe: Callable[[Any, Wording], list[str]] | None = None
    """Short phrases for drawings and the report."""


def set_field(block: object, field: str, value: object) -> None:
    object.__setattr__(block, field, value)
