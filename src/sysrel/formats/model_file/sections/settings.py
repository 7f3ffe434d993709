"""The top-level keys that hold one value."""

from sysrel.errors import ModelError, unknown
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.sections.section import SETTINGS, UNITS, Draft, Section
from sysrel.messages import say
from sysrel.model.model import MISSION_TIME, REPAIR_CREWS
from sysrel.numerics.checks import check_count
from sysrel.parameters import units
from sysrel.parameters.keys import Key
from sysrel.parameters.quoting import shorten

FORMAT = 1


def _time_unit(draft: Draft, node: Node) -> str:
    spelt = draft.reading.word("time_unit", node)
    if (unit := units.unit_named(spelt)) is None or unit.power != units.TIME:
        raise ModelError(unknown(say("time unit"), shorten(spelt), units.HOURS_IN))
    draft.reading.numbers.time_unit = unit.time_unit
    return unit.time_unit


def _crews(draft: Draft, node: Node) -> int:
    check_count("repair_crews", crews := draft.reading.count("repair_crews", node), 1)
    return crews


def _nothing(*_: object) -> None:
    return None


SECTIONS = (
    Section(
        Key("format", "choice", say("The version of the format."), words=(str(FORMAT),)),
        _nothing,
        lambda _: FORMAT,
    ),
    Section(
        Key("title", "text", say("Free text for people.")),
        lambda draft, node: draft.reading.text("title", node).strip(),
    ),
    Section(
        Key(
            "time_unit",
            "name",
            say(
                "The unit of bare numbers and of results: s, min, h, d, wk, mo, y, cycles, km or "
                "miles."
            ),
            default="h",
        ),
        _time_unit,
        stage=UNITS,
    ),
    Section(MISSION_TIME, stage=SETTINGS),
    Section(REPAIR_CREWS, _crews, stage=SETTINGS),
    Section(Key("$schema", "text", say("For editors: where this schema is.")), _nothing, _nothing),
)
