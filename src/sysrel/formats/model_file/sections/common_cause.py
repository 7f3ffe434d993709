"""The section `common_cause`."""

from functools import partial
from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.sections.section import Draft, Section
from sysrel.formats.names import ranges
from sysrel.messages import say
from sysrel.model.common_cause import CommonCause
from sysrel.parameters.keys import A_FRACTION, LABEL, Key, by_name

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

_factors = partial(Key, kind="list", default=(), inner=(Key("", A_FRACTION),), may_be_lone=True)
_KEYS = (
    Key("name", "name", say("The name of the shock in cuts and importance."), default=""),
    Key("members", "names", say("Blocks with one law."), required=True, is_raw=True),
    Key("beta", A_FRACTION, say("The share of each member's failures that are common to all.")),
    _factors("mgl", help=say("Multiple Greek letters: beta, gamma and so on.")),
    _factors("alpha", help=say("Alpha factors, from single failures up.")),
    _factors("phi", help=say("Phi factors, from single failures up.")),
    Key(
        "split",
        "choice",
        say("What the factors divide."),
        default="hazard",
        words=("hazard", "probability"),
    ),
    LABEL,
)


def _read(draft: Draft, section: Node) -> tuple[CommonCause, ...]:
    reading, blocks = draft.reading, draft.blocks
    groups: list[CommonCause] = []
    names: set[str] = set()
    for node in reading.items("common_cause", section):
        with reading.at(node):
            given = reading.fields(say("a common-cause group"), node, by_name(_KEYS))
            if len(given.get("alpha", ())) == 1 and given["alpha"][0] != 1:
                raise ModelError(
                    say(
                        "alpha is the list of alpha factors; for the share of failures that are "
                        "common to all members, write beta"
                    )
                )
            members: list[str] = []
            is_sound = True
            for name, holder in reading.names("members", given.pop("members"), blocks.blocks):
                found = [name]
                with reading.at(holder):
                    found = blocks.members_of(name)
                members += found
                is_sound &= all(each in blocks.keys for each in found)
            group = CommonCause(tuple(members), **given, where=reading.where(node))
            if group.name in names:
                raise ModelError(
                    say("two common-cause groups are named '{name}'; rename one", name=group.name)
                )
            names.update([group.name] * bool(group.name))
            groups += [group] * is_sound
    return tuple(groups)


def _write(writing: "Writing") -> list[dict[str, Any]]:
    groups = writing.model.common_cause
    return [
        writing.fields(each, _KEYS) | {"members": list(ranges(each.members))} for each in groups
    ]


SECTIONS = (
    Section(
        Key(
            "common_cause",
            "list",
            say("Groups of blocks that one shock can fail together."),
            inner=(Key("", "mapping", inner=_KEYS),),
        ),
        _read,
        _write,
    ),
)
