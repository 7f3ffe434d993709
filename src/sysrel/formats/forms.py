"""The records of block keys and distributions as plain data, from which the studio makes forms."""

from typing import Any

from sysrel.distributions.family import families
from sysrel.model.block_keys import RIVALS, TRAITS
from sysrel.parameters.keys import Key, Number


def form_data() -> dict[str, Any]:
    """It is worded in the present language, and can be sent as JSON.

    `groups` are the keys that belong together, and `rivals` the sets of keys of which a block may
    have only one.
    """
    return {
        "groups": {trait.fields[0]: list(map(field_data, trait.keys)) for trait in TRAITS},
        "rivals": RIVALS,
        "laws": {
            each.name: {
                "title": str(each.title),
                "aliases": each.aliases,
                "keys": list(map(field_data, each.keys)),
            }
            for each in families().values()
        },
    }


def field_data(key: Key) -> dict[str, Any]:
    kind = key.kind
    return {
        "name": key.name,
        **({"kind": "number", **kind._asdict()} if isinstance(kind, Number) else {"kind": kind}),
        **{name: str(getattr(key, name)) for name in ("label", "help", "example")},
        **{name: getattr(key, name) for name in ("default", "required", "words", "may_be_lone")},
        "may_be_several": key.may_be_several,
        "inner": list(map(field_data, key.inner)),
    }
