"""The JSON Schema of the model file, made from the records of its keys.

`python -m sysrel.formats.model_file.schema` rewrites the copy that ships, `model.schema.json`.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, assert_never

from sysrel.distributions.family import families
from sysrel.formats.model_file.blocks import BLOCK
from sysrel.formats.model_file.diagrams import DESCRIPTION_KEYS, FORMS
from sysrel.formats.model_file.sections import FILES, section_named
from sysrel.model.block_keys import BLOCK_KEYS
from sysrel.parameters.keys import Key, Number
from sysrel.parameters.units import RATE, TIME

SHIPPED = Path(__file__).parents[2] / "model.schema.json"
_WIDTH = 160
_VALUES = {
    "number": {"type": ["number", "string"]},
    "time": {"type": ["number", "string"], "minimum": 0, "examples": [1000, "2 y"]},
    "rate": {"type": ["number", "string"], "minimum": 0, "examples": [1e-5, "40 fpmh", "0.5/y"]},
    "fraction": {
        "type": ["number", "string"],
        "minimum": 0,
        "maximum": 1,
        "examples": [0.95, "5%"],
    },
    "count": {"type": ["integer", "string"], "minimum": 1},
    "name": {"type": ["string", "number", "boolean", "null"]},
}


def schema() -> dict[str, Any]:
    laws = [
        (Key("law", "choice", words=(each.name, *each.aliases), required=True), *each.keys)
        for each in families().values()
    ]
    forms = [_mapping((*each.keys, *DESCRIPTION_KEYS)) for each in FORMS.values()]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "sysrel model file",
        **_mapping(section_named(name).key for name in FILES),
        "definitions": {
            **_VALUES,
            "names": {"anyOf": [_ref("name"), {"type": "array", "items": _ref("name")}]},
            "law": {"anyOf": [_mapping(keys) for keys in laws]},
            "block": _mapping(BLOCK_KEYS.values(), _described),
            "diagram": {"anyOf": [_ref("name"), *forms]},
        },
    }


def _ref(name: str) -> dict[str, Any]:
    return {"$ref": f"#/definitions/{name}"}


def _described(key: Key) -> dict[str, Any]:
    value = _value(key)
    notes = {"description": str(key.help)} if key.help else {}
    notes |= {} if key.default in (None, "", ()) else {"default": key.default}
    # In this draft, whatever stands beside a $ref is ignored.
    return notes | ({"allOf": [value]} if notes and "$ref" in value else value)


def _property(key: Key) -> dict[str, Any]:
    return (
        _ref(f"block/properties/{key.name}") if BLOCK_KEYS.get(key.name) is key else _described(key)
    )


def _mapping(keys: Iterable[Key], describe: Any = _property) -> dict[str, Any]:
    """A key without a name stands for all other keys."""
    named = {key.name: key for key in keys}
    others = named.pop("", None)
    required = [name for name, key in named.items() if key.required]
    return {
        "type": "object" if required or "format" in named else ["object", "null"],
        "properties": {name: describe(key) for name, key in named.items()},
        "additionalProperties": False if others is None else _value(others),
        **({"required": required} if required else {}),
    }


def _value(key: Key) -> dict[str, Any]:
    words = {"enum": [*(int(word) for word in key.words if word.isdigit()), *key.words]}
    match kind := key.kind:
        case Number(power, bounds):
            if bounds in ("any", "fraction"):
                return _ref("number" if bounds == "any" else "fraction")
            return _ref({TIME: "time", RATE: "rate"}.get(power or 0, "number"))
        case "count" if key.least != 1:
            return {"type": ["integer", "string"], "minimum": key.least}
        case "count" | "name" | "names" | "diagram":
            return _ref(kind)
        case "text":
            return _ref("name")
        case "flag":
            return {"enum": [True, False, "true", "false", "yes", "no"]}
        case "choice":
            return words
        case "distribution":
            return {"anyOf": [words, _ref("law")]} if key.words else _ref("law")
        case "mapping" if key.may_be_several:
            one = _mapping(key.inner)
            return {"anyOf": [one, {"type": "array", "items": one}]}
        case "mapping":
            return _ref("block") if key is BLOCK else _mapping(key.inner)
        case "row":
            size = len(key.inner)
            entries = list(map(_value, key.inner))
            return {"type": "array", "items": entries, "minItems": size, "maxItems": size}
        case "list":
            shape = (
                {"type": "array", "minItems": 1} if key.required else {"type": ["array", "null"]}
            )
            entries_of = shape | {"items": _described(key.inner[0])}
            return {"anyOf": [_value(key.inner[0]), entries_of]} if key.may_be_lone else entries_of
        case "table":
            return {"type": ["object", "null"], "additionalProperties": _described(key.inner[0])}
        case "either":
            return {"anyOf": list(map(_described, key.inner))}
        case _:
            assert_never(kind)


def as_text(value: Any, indent: str = "") -> str:
    """JSON in which whatever fits stands on one line."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if len(indent + line) <= _WIDTH or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + as_text(each, inner) for each in value) + f"\n{indent}]"
    entries = (f'{inner}"{key}": {as_text(each, inner)}' for key, each in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


if __name__ == "__main__":
    SHIPPED.write_text(as_text(schema()) + "\n", "utf-8", newline="\n")
