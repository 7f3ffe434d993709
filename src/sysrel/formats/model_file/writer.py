"""A model as the text of a model file."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import yaml

from sysrel.errors import UnsupportedError
from sysrel.formats.model_file.block_text import block_keys, differs
from sysrel.formats.model_file.diagram_text import DiagramWriter
from sysrel.formats.model_file.number_text import NumberWriter
from sysrel.formats.names import listed
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.parameters.formula import Parameter
from sysrel.parameters.uncertainty import ARGUMENTS

if TYPE_CHECKING:
    from sysrel.model.common_cause import CommonCause
    from sysrel.model.design import Design, Slot
    from sysrel.model.mission import Environment

_LONGEST_INLINE_LIST = 8
_NO_WRAPPING = 2**30


def as_json(model: Model) -> str:
    return json.dumps(_Writer(model).document(), indent=2, ensure_ascii=False) + "\n"


def as_yaml(model: Model) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    root = _node(_Writer(model).document(), 0, False)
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


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model, self._number = model, NumberWriter()
        self._diagrams = DiagramWriter(model, self._number)
        self._is_fault_tree = any(diagram.fault for diagram in model.diagrams.values())

    def document(self) -> dict[str, Any]:
        model, number, writer = self._model, self._number, self._diagrams
        slots = {slot.name for slot in model.design.slots} if model.design else set()
        named = {**model.diagrams, **{name: node for node, name in writer.unnamed.items()}}
        system = None if model.system is None else writer.reference(model.system)
        is_used = model.system in writer.used or any(p.system is model.system for p in model.phases)
        if system == "system" and "system" in model.diagrams and not is_used:
            system = writer.definition(named.pop("system"))
        sections = {
            "format": 1,
            "title": model.title,
            "time_unit": model.time_unit,
            "mission_time": None if model.mission_time is None else number(model.mission_time),
            "parameters": None,
            "blocks": self._blocks(
                each for each in model.blocks.values() if each.name not in slots
            ),
            "diagrams": {listed(name): writer.definition(node) for name, node in named.items()},
            "system": system,
            "common_cause": [self._group(group) for group in model.common_cause],
            "environments": {n: self._environment(e) for n, e in model.environments.items()},
            "phases": [
                {
                    "name": p.name,
                    "duration": number(p.duration),
                    "system": writer.reference(p.system),
                }
                | ({} if p.environment is None else {"environment": p.environment})
                for p in model.phases
            ],
            "repair_crews": None if model.repair_crews is None else number(model.repair_crews),
            "design": model.design and self._design(model.design),
        }
        sections["parameters"] = self._parameters()
        return {key: value for key, value in sections.items() if value or value == 0}

    def _parameters(self) -> dict[str, Any]:
        written: dict[str, Any] = {}
        while pending := {
            name: parameter
            for name, parameter in (self._model.parameters | self._number.parameters).items()
            if name not in written
        }:
            written |= {name: self._parameter(parameter) for name, parameter in pending.items()}
        return written

    def _parameter(self, parameter: Parameter) -> Any:
        keys: dict[str, Any] = {"value": self._number(parameter.operands[0])}
        if (spread := parameter.uncertainty) is not None:
            arguments = {key: self._numbers(getattr(spread, key)) for key in ARGUMENTS[spread.law]}
            keys["uncertainty"] = {"law": spread.law, **arguments}
        if parameter.label:
            keys["label"] = parameter.label
        return keys if len(keys) > 1 else keys["value"]

    def _numbers(self, value: float | tuple[float, ...]) -> Any:
        return list(map(self._number, value)) if isinstance(value, tuple) else self._number(value)

    def _keys(self, block: Block) -> dict[str, Any]:
        return block_keys(block, self._number, as_failure=self._is_fault_tree)

    def _blocks(self, blocks: Iterable[Block]) -> dict[str, Any]:
        """Blocks that were declared together stay together."""

        def declaration(block: Block) -> tuple[Any, ...]:
            origin = block if block.where is None else block.where
            return id(origin), *map(id, block.behaviour()), block.label, block.attributes

        runs = (list(run) for _, run in itertools.groupby(blocks, declaration))
        return {", ".join(_ranges(each.name for each in run)): self._keys(run[0]) for run in runs}

    def _group(self, group: "CommonCause") -> dict[str, Any]:
        keys: dict[str, Any] = {"name": group.name} if group.name else {}
        keys["members"] = list(_ranges(group.members))
        for model in "beta", "mgl", "alpha", "phi":
            if getattr(group, model) not in (None, ()):
                keys[model] = self._numbers(getattr(group, model))
        keys |= {"split": group.split} if group.split != "hazard" else {}
        return keys | ({"label": group.label} if group.label else {})

    def _environment(self, environment: "Environment") -> dict[str, Any]:
        keys: dict[str, Any] = {"factor": self._number(environment.factor)}
        if environment.blocks:
            keys["blocks"] = {listed(each.name): self._changes(each) for each in environment.blocks}
        return keys

    def _changes(self, block: Block) -> dict[str, Any]:
        """An entry lies over the base block's keys, so it must undo what only the base has."""
        keys, base = self._keys(block), self._model.blocks[block.name]
        undone = {"duty": 1, "off_rate": 0, "cycle_rate": 0, "failure_per_cycle": 0}
        undone["diagnostic_coverage"] = 0
        keys |= {key: undone[key] for key in self._keys(base) if key in undone and key not in keys}
        if base.dormant is not None and block.dormant is None:
            keys["dormant"] = "cold"
        for field in "life", "repair", "proof_test", "short_fraction":
            if getattr(base, field) is not None and getattr(block, field) is None:
                raise UnsupportedError(
                    say(
                        "the model file cannot take the {field} of '{name}' away in an "
                        "environment; give the block one there too",
                        field=field,
                        name=block.name,
                    )
                )
        return keys

    def _design(self, design: "Design") -> dict[str, Any]:
        keys: dict[str, Any] = {
            "max_units": self._number(design.max_units),
            "mixing": design.mixing,
        }
        keys["slots"] = {listed(slot.name): self._slot(slot) for slot in design.slots}
        if design.limits:
            keys["limits"] = {name: self._number(limit) for name, limit in design.limits.items()}
        if design.target is not None:
            keys["target"] = self._number(design.target)
        return keys | ({} if design.minimize is None else {"minimize": design.minimize})

    def _slot(self, slot: "Slot") -> Any:
        kinds = [
            {"name": kind.block.name, **self._keys(kind.block)}
            | {name: self._number(amount) for name, amount in kind.resources.items()}
            for kind in slot.kinds
        ]
        numbers = {"needed": slot.needed, "switch_success": slot.switch_success}
        keys: dict[str, Any] = {k: self._number(v) for k, v in numbers.items() if differs(v, 1)}
        keys |= {"beta": self._number(slot.beta)} if differs(slot.beta, 0) else {}
        keys |= {"standby": True} if slot.standby else {}
        keys |= {} if slot.max_units is None else {"max_units": self._number(slot.max_units)}
        keys |= {} if slot.mixing is None else {"mixing": slot.mixing}
        return {**keys, "kinds": kinds} if keys else kinds


def _ranges(names: Iterable[str]) -> Iterator[str]:
    """Names for a list, with three or more that count upwards written as a range."""

    def series(item: tuple[int, str]) -> tuple[str, int | None]:
        found = re.fullmatch(r"([^,`\[\s][^,`\[]*?)([1-9][0-9]{0,8})", item[1])
        return (found[1], int(found[2]) - item[0]) if found else (item[1], None)

    for (stem, offset), run in itertools.groupby(enumerate(names), series):
        members = list(run)
        if offset is None or len(members) < 3:
            yield from (listed(name) for _, name in members)
        else:
            yield f"{stem}[{members[0][0] + offset}..{members[-1][0] + offset}]"
