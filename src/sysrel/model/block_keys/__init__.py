"""The keys of a block. To add one, give it a `Trait` in a new file, a place in `TRAITS`, and a
field of `Block`."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from sysrel.errors import Problems
from sysrel.messages import say
from sysrel.model.block_keys import duty, life, plant, proof_test, repair
from sysrel.model.block_keys.trait import Trait
from sysrel.parameters.keys import ATTRIBUTES, LABEL, Key, Number, by_name

_FIRST_TRAITS = (
    life.LIFE,
    repair.REPAIR,
    proof_test.PROOF_TEST,
    repair.DORMANCY,
    duty.DUTY,
    life.MODES,
)
_TEXT = Trait(("label", "attributes"), (LABEL, ATTRIBUTES), describe=lambda block, words: [])
_SOURCE = Key("source", "text", say("Where its data come from."), say("Source"), default="")
TRAITS = (
    *_FIRST_TRAITS,
    *plant.TRAITS,
    _TEXT,
    Trait(("source",), (_SOURCE,), describe=lambda block, words: []),
)

_TRAIT_OF = {key.name: trait for trait in TRAITS for key in trait.keys}
BLOCK_KEYS = by_name(
    sorted(
        (key for each in TRAITS for key in each.keys),
        key=lambda key: not isinstance(key.kind, Number),
    )
)
KIND_KEYS = {
    name: key
    for name, key in BLOCK_KEYS.items()
    if _TRAIT_OF[name] in (*_FIRST_TRAITS, _TEXT) and name not in life.LATER_KEYS
}
"""Those that a design's kind takes as they are. Any other word there has always been a resource."""
COLUMN_KEYS = {name: key for name, key in BLOCK_KEYS.items() if key.headers is not None}
"""Those that a column of a table, or an attribute in a graph, gives without being asked to."""
RIVALS = {
    name: [keys for trait in TRAITS for keys in trait.rivals.get(name, ())]
    for each in TRAITS
    for name in each.rivals
}


def block_fields(values: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments of the `Block` that these keys describe."""
    if len(values) > 1:
        _check_rivals(frozenset(values))
    fields: dict[str, Any] = {}
    for name, value in values.items():
        trait = _TRAIT_OF[name]
        if trait.read is None:
            fields[name] = value
        elif trait.fields[0] not in fields:
            fields |= trait.read(values)
    return fields


@lru_cache(maxsize=1024)
def _check_rivals(names: frozenset[str]) -> None:
    problems = Problems()
    for rivals in RIVALS.values():
        given = [
            next(key for key in keys if key in names)
            for keys in rivals
            if not names.isdisjoint(keys)
        ]
        if len(given) > 1:
            problems.add(
                say(
                    "{first} and {second} are both given; keep one of them",
                    first=given[0],
                    second=given[1],
                )
            )
    problems.raise_any()


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes`, and without the keys that say the same thing another way."""
    dropped: set[str] = set()
    for rivals in RIVALS.values():
        untouched = [keys for keys in rivals if changes.keys().isdisjoint(keys)]
        if len(untouched) < len(rivals):
            dropped.update(*untouched)
    kept = {key: value for key, value in base.items() if key not in dropped}
    unscaled = {key: value for key, value in base.items() if key != "factor"}
    return life.completed(kept, changes, block_fields(unscaled))
