"""A model made in Python, and one with some of its parts or settings replaced."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.model.block import ARGUMENTS, Block, with_means
from sysrel.model.block_keys.life import MODES
from sysrel.model.model import (
    MISSION_TIME,
    SECTIONS,
    Model,
    blocks_in,
    name_parts,
    structures_in,
    unused_note,
    with_structures_in,
)
from sysrel.model.structure import Diagram, Structure, as_members, rewrite
from sysrel.parameters.formula import Measured
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import Substitution, parameters_in
from sysrel.parameters.units import HOURS_IN

_T = TypeVar("_T")


def in_unit(item: _T, time_unit: str) -> _T:
    """With each number that was typed with a unit converted."""
    is_needed = Measured.any_made and time_unit in HOURS_IN
    return Substitution({}, time_unit=time_unit)(item) if is_needed else item


def built(
    system: Structure | None,
    parts: Iterable[Structure],
    parameters: Iterable[Parameter],
    settings: Mapping[str, Any],
) -> Model:
    """`parts` and `parameters` are held even if nothing uses them."""
    sections = {name: _as_section(name, value) for name, value in settings.items()}
    sections["system"] = system
    named = tuple(parameters)
    if strangers := [each for each in named if not isinstance(each, Parameter)]:
        raise ModelError(
            say(
                "{given} is not a parameter; make one with sysrel.Parameter",
                given=repr(strangers[0]),
            )
        )
    given = sections, as_members([parts]), named
    typed = parameters_in(given).items() if Measured.any_made else ()
    powers = {name: each.power for name, each in typed if each.power is not None}
    sections, others, named = in_unit(given, sections.get("time_unit", "h"))

    blocks, diagrams, has_twins = name_parts([*others, *structures_in(sections)])
    model = Model(blocks=blocks, diagrams=diagrams, time_powers=powers, **sections)
    if has_twins:
        model = model.with_blocks(blocks)
    found = parameters_in((named, model), in_spreads=True)
    return replace(model, parameters=found) if found else model


def _as_section(name: str, value: Any) -> Any:
    if name not in SECTIONS:
        raise TypeError(unknown(say("argument"), name, SECTIONS))
    field = SECTIONS[name]
    if name == "mission_time" and value is not None:
        return MISSION_TIME.accept(value)
    if field.default == ():
        return tuple(value)
    if field.default_factory is dict:
        if isinstance(value, Mapping):
            return {getattr(each, "name", key): each for key, each in value.items()}
        return {each.name: each for each in value}
    return value


def replaced(model: Model, parts: Sequence[Any], changes: Mapping[str, Any]) -> Model:
    """See `System.replace`."""
    if names := [each for each in parts if isinstance(each, str)]:
        if len(names) < len(parts):
            raise ModelError(
                say("give either names with their changes, or whole parts; replace the two in turn")
            )
        parts, changes = _changed_blocks(model, names, changes), {}
    if changes.get("time_unit", model.time_unit) != model.time_unit:
        raise ModelError(
            say(
                "another time_unit would change what every number means; keep it, and give times "
                "with units"
            )
        )
    settings = {name: getattr(model, name) for name in SECTIONS} | dict(changes)
    system = settings.pop("structure", model.system)
    if "structure" in changes:
        as_members([[system]])
    sections = {name: _as_section(name, value) for name, value in settings.items()}
    if names:
        sections["environments"] = carried_over(model, in_unit(tuple(parts), model.time_unit))
    sections["system"] = system

    held: tuple[Structure, ...] = (*model.blocks.values(), *model.diagrams.values())
    for part in parts:
        _require_known(model, part)
    # Blocks come second, so that they are replaced inside the new diagrams too.
    for kind in Diagram, Block:
        if swaps := {each.name: each for each in parts if isinstance(each, kind)}:
            new = rewrite([*structures_in(sections), *held], lambda node: _swapped(node, swaps))
            sections, held = with_structures_in(sections, new), tuple(new[each] for each in held)
    parameters = tuple(model.parameters.values())
    if values := {each.name: each for each in parts if isinstance(each, Parameter)}:
        if model.template is not None and (sizes := sorted(model.template.sizes & values.keys())):
            raise ModelError(
                say("{name} sets the number of blocks; change it with {$set}", name=sizes[0])
            )
        sections, held, parameters = Substitution(values)((sections, held, parameters))

    result = built(sections.pop("system"), held, parameters, sections)
    return replace(
        result,
        blocks=_in_order(result.blocks, model.blocks),
        diagrams=_in_order(result.diagrams, model.diagrams),
        parameters=_in_order(result.parameters, model.parameters),
        time_powers=model.time_powers | result.time_powers,
        notes=_notes(model, result),
        where=model.where,
        origin=model.origin,
        template=model.template,
    )


def _notes(old: Model, new: Model) -> tuple[str, ...]:
    """Those of the old model, with its note on unused blocks brought up to date."""
    forms = getattr(unused_note([]), "forms", ())
    kept = tuple(note for note in old.notes if getattr(note, "forms", None) != forms)
    if len(kept) == len(old.notes):
        return kept
    used = blocks_in(*new.section_roots(), *new.diagrams.values())
    idle = [name for name in new.blocks if name not in used]
    return (*kept, unused_note(idle)) if idle else kept


def _changed_blocks(model: Model, names: list[str], changes: Mapping[str, Any]) -> list[Block]:
    if strangers := [key for key in changes if key not in ARGUMENTS]:
        raise TypeError(unknown(say("argument"), strangers[0], ARGUMENTS))
    if missing := [name for name in names if name not in model.blocks]:
        raise ModelError(unknown(say("block"), missing[0], model.blocks))
    return [_changed(model.blocks[name], changes) for name in names]


def _changed(block: Block, changes: Mapping[str, Any]) -> Block:
    # A factor with no new life multiplies the one that the block has.
    keeps_life = "factor" in changes and changes.keys().isdisjoint(("life", "mttf"))
    fields = with_means({"life": block.life, **changes} if keeps_life else changes)
    if not fields.keys().isdisjoint(MODES.fields):
        fields = dict.fromkeys(MODES.fields) | fields
    return replace(block, **fields)


def carried_over(model: Model, changed: Sequence[Block]) -> dict[str, Any]:
    """An environment's version of a block takes the changes to what it shared with the block."""
    new = {block.name: block for block in changed}

    def updated(own: Block) -> Block:
        if own.name not in new:
            return own
        old = model.blocks[own.name]
        shared = (key for key in ARGUMENTS if getattr(own, key, 0) == getattr(old, key, 1))
        return replace(own, **{key: getattr(new[own.name], key) for key in shared})

    return {
        name: replace(each, blocks=tuple(map(updated, each.blocks)))
        for name, each in model.environments.items()
    }


def _require_known(model: Model, part: Any) -> None:
    if isinstance(part, Parameter):
        model.require_parameters([part.name])
    elif not isinstance(part, Block | Diagram):
        raise ModelError(
            say("{given} has no name; give a block, a diagram or a parameter", given=repr(part))
        )
    elif part.name not in model.blocks and part.name not in model.diagrams:
        raise ModelError(
            unknown(say("block or diagram"), part.name, [*model.blocks, *model.diagrams])
        )


def _swapped(node: Structure, swaps: Mapping[str, Structure]) -> Structure:
    return swaps.get(node.name, node) if isinstance(node, Block | Diagram) else node


def _in_order(new: dict[str, _T], old: Mapping[str, object]) -> dict[str, _T]:
    return {name: new[name] for name in old if name in new} | new
