"""The sections `dependencies` and `restrictions`."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import reported
from sysrel.formats.model_file.sections.section import Draft, Section
from sysrel.formats.names import listed
from sysrel.messages import say
from sysrel.model.dependencies import Dependency, Restriction, Rule
from sysrel.model.structure import Structure
from sysrel.parameters.keys import A_FRACTION, Key, by_name

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

_names = partial(Key, kind="names", is_raw=True)
_PROBABILITY = Key(
    "probability", A_FRACTION, say("That the trigger fails them, drawn once for all."), default=1
)
_OF_DEPENDENCY = (
    Key("trigger", "name", say("A block or a diagram."), required=True, is_raw=True),
    _names("fails", help=say("What fails after the trigger, in this order."), required=True),
    _PROBABILITY,
)
_OF_RESTRICTION = (
    _names("sequence", help=say("Blocks or diagrams that can fail only in this order.")),
    _names("exclusive", help=say("Blocks or diagrams of which only one can fail.")),
)


def _dependency(trigger: list[Structure], **rest: Any) -> Dependency:
    if len(trigger) != 1:
        raise ModelError(say("a dependency has one trigger; name a diagram that joins these"))
    return Dependency(trigger[0], **rest)


def _read(
    name: str, keys: tuple[Key, ...], make: Callable[..., Rule], draft: Draft, section: Node
) -> tuple[Rule, ...]:
    reading, diagrams, rules = draft.reading, draft.diagrams, []
    for node in reading.items(name, section):
        with reading.at(node):
            given = reading.fields(say("an entry of {key}", key=name), node, by_name(keys))
            for key in (each.name for each in keys if each.is_raw and each.name in given):
                names = diagrams.members(key, given[key])
                if not diagrams.named.keys() >= set(names):
                    raise reported()
                given[key] = [diagrams.named[each] for each in names]
            rules.append(make(**given, where=reading.where(node)))
    return tuple(rules)


def _listed(writing: "Writing", members: Any) -> list[str]:
    return [listed(writing.diagrams.name_of(each) or "") for each in members]


def _write_dependencies(writing: "Writing") -> list[dict[str, Any]]:
    return [
        {"trigger": _listed(writing, [each.trigger])[0], "fails": _listed(writing, each.fails)}
        | writing.fields(each, [_PROBABILITY])
        for each in writing.model.dependencies
    ]


def _write_restrictions(writing: "Writing") -> list[dict[str, Any]]:
    return [
        {"sequence" if each.sequence else "exclusive": _listed(writing, each.members)}
        for each in writing.model.restrictions
    ]


SECTIONS = (
    Section(
        Key(
            "dependencies",
            "list",
            say("Failures that bring other failures about."),
            inner=(Key("", "mapping", inner=_OF_DEPENDENCY),),
        ),
        partial(_read, "dependencies", _OF_DEPENDENCY, _dependency),
        _write_dependencies,
    ),
    Section(
        Key(
            "restrictions",
            "list",
            say("Orders and combinations in which failures cannot come."),
            inner=(Key("", "mapping", inner=_OF_RESTRICTION),),
        ),
        partial(_read, "restrictions", _OF_RESTRICTION, Restriction),
        _write_restrictions,
    ),
)
