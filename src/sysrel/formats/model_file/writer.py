"""A model as the text of a model file."""

import json
import re
from typing import Any

import yaml

from sysrel.formats.model_file.sections import FILES, section_named
from sysrel.formats.model_file.writing import Writing
from sysrel.model.model import Model

_LONGEST_INLINE_LIST = 8
_NO_WRAPPING = 2**30


def as_json(model: Model) -> str:
    return json.dumps(_document(model), indent=2, ensure_ascii=False) + "\n"


def as_yaml(model: Model) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    root = _node(_document(model), 0, False)
    text: str = yaml.serialize(root, Dumper=dumper, allow_unicode=True, width=_NO_WRAPPING)
    return text


def _node(value: Any, depth: int, is_flow: bool) -> yaml.Node:
    """Sections stand a line an entry, and each entry on one line unless it holds a long list."""
    tag = "tag:yaml.org,2002:"
    if isinstance(value, dict | list):
        is_flow = is_flow or (depth >= 2 and not _is_long(value))
        if isinstance(value, list):
            items = [_node(each, depth + 1, is_flow) for each in value]
            return yaml.SequenceNode(tag + "seq", items, flow_style=is_flow)
        pairs = [(_node(k, 0, False), _node(v, depth + 1, is_flow)) for k, v in value.items()]
        return yaml.MappingNode(tag + "map", pairs, flow_style=is_flow)
    if isinstance(value, str):
        return yaml.ScalarNode(tag + "str", value.encode(errors="replace").decode())
    # Other YAML readers take 1e-05 for text, and 1.0e-05 for a number.
    text = re.sub(r"^(-?\d+)e", r"\1.0e", repr(value).lower())
    return yaml.ScalarNode(tag + type(value).__name__, text)


def _is_long(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_is_long, value.values()))
    if not isinstance(value, list):
        return False
    return len(value) > _LONGEST_INLINE_LIST or any(isinstance(each, dict) for each in value)


def _document(model: Model) -> dict[str, Any]:
    document = expanded_document(model)
    return document if model.template is None else model.template.with_ranges(model, document)


def expanded_document(model: Model) -> dict[str, Any]:
    """With every block by its own name."""
    writing = Writing(model)
    written = dict.fromkeys(FILES)
    # The parameters come last, since the other sections show which of them are used.
    for name in sorted(FILES, key=lambda name: name == "parameters"):
        section = section_named(name)
        if section.write is not None:
            written[name] = section.write(writing)
        elif (value := getattr(model, name)) is not None:
            written[name] = writing.value(section.key, value)
    return {name: value for name, value in written.items() if value or value == 0}
