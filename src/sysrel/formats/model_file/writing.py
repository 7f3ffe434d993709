"""What all sections of a model file share while it is written: values as plain data."""

import itertools
from collections.abc import Iterable
from typing import Any, assert_never

from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import unscaled
from sysrel.distributions.elementary import ScaledHazard
from sysrel.distributions.family import families, family_of
from sysrel.errors import UnsupportedError
from sysrel.formats.model_file.diagram_text import DiagramWriter
from sysrel.formats.model_file.number_text import NumberWriter
from sysrel.formats.names import listed, ranges
from sysrel.messages import say
from sysrel.model.block import Block, traits_of
from sysrel.model.block_keys import BLOCK_KEYS
from sysrel.model.model import Model
from sysrel.parameters.keys import Key, Number, differs


class Writing:
    def __init__(self, model: Model) -> None:
        self.model, self.number = model, NumberWriter()
        self.diagrams = DiagramWriter(model, self.number)
        self._is_fault_tree = any(diagram.fault for diagram in model.diagrams.values())
        self._owner = ""
        """The block in hand, for refusals."""

    def value(self, key: Key, value: Any) -> Any:
        match kind := key.kind:
            case Number() | "count":
                return self.number(value)
            case "flag" | "text" | "name" | "choice":
                return value
            case "names":
                return [listed(name) for name in value]
            case "distribution":
                return value if isinstance(value, str) else self._distribution(value)
            case "diagram":
                return self.diagrams.reference(value)
            case "mapping" if key.may_be_several and isinstance(value, tuple):
                every = [self.fields(each, key.inner) for each in value]
                return every[0] if len(every) == 1 else every
            case "mapping":
                return self.fields(value, key.inner)
            case "row":
                return [self.value(*pair) for pair in zip(key.inner, value, strict=True)]
            case "list":
                return [self.value(key.inner[0], each) for each in value]
            case "table":
                return {name: self.value(key.inner[0], each) for name, each in dict(value).items()}
            case "either":
                return self.value(key.option_for(value), value)
            case _:
                assert_never(kind)

    def fields(self, item: object, keys: Iterable[Key]) -> dict[str, Any]:
        """The fields that are named like these keys, but for those that have their default."""
        values = ((key, getattr(item, key.name, None)) for key in keys)
        return {
            key.name: self.value(key, value)
            for key, value in values
            if value is not None and differs(value, key.default)
        }

    def block(self, block: Block) -> dict[str, Any]:
        self._owner = block.name
        keys: dict[str, Any] = {}
        for trait in traits_of(block):
            if trait.write is None:
                keys |= self.fields(block, trait.keys)
            else:
                values = trait.write(block, self._is_fault_tree).items()
                keys |= {name: self.value(BLOCK_KEYS[name], value) for name, value in values}
        return keys

    def blocks(self, blocks: Iterable[Block]) -> dict[str, Any]:
        """Blocks that were declared together stay together, since they share a stock of spares."""

        def declaration(block: Block) -> tuple[Any, ...]:
            origin = block if block.where is None else block.where
            texts = block.label, block.attributes, block.source
            return id(origin), *map(id, block.behaviour()), *texts

        entries: list[tuple[int, dict[str, Any], list[str]]] = []
        for (origin, *_), run in itertools.groupby(blocks, declaration):
            first, *others = run
            keys = self.block(first)
            # Data that each block derives for itself is equal, but is not the same object.
            if not entries or entries[-1][:2] != (origin, keys):
                entries.append((origin, keys, []))
            entries[-1][2].extend(each.name for each in (first, *others))
        return {", ".join(ranges(names)): keys for _, keys, names in entries}

    def _distribution(self, distribution: Distribution) -> dict[str, Any]:
        distribution = unscaled(distribution)
        if (record := family_of(distribution)) is not None:
            return {"law": record.name, **self.fields(distribution, record.keys)}
        if isinstance(distribution, ScaledHazard):
            raise UnsupportedError(
                say(
                    "the model file cannot hold the law of block '{name}' under an environment's "
                    "factor; save the model without the environment applied, which keeps it as a "
                    "section",
                    name=self._owner,
                )
            )
        raise UnsupportedError(
            say(
                "the model file cannot hold the {kind} of block '{name}'; give it one of the laws "
                "{laws}",
                kind=type(distribution).__name__,
                name=self._owner,
                laws=", ".join(record.name for record in families().values()),
            )
        )
