"""The sections of a plant study: `ageing`, `demand`, `costs` and `spare_pools`."""

from typing import TYPE_CHECKING, Any

from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.sections.section import SETTINGS, Draft, Section
from sysrel.messages import say
from sysrel.model.plant import (
    AGEING,
    COST_KEYS,
    DEMAND,
    POOL_KEYS,
    Costs,
    SparePool,
    accept_demand,
)
from sysrel.parameters.keys import Key, by_name

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing


def _read_demand(draft: Draft, node: Node) -> Any:
    # A stand-in, so that a wrong demand is not also reported as a missing one.
    draft.fields["demand"] = 1.0
    return accept_demand(draft.reading.value(DEMAND, node))


def _read_pools(draft: Draft, section: Node) -> dict[str, SparePool]:
    reading, pools = draft.reading, {}
    for name, node in reading.entries("spare_pools", section).items():
        # A stand-in, so that the blocks of a wrong pool raise no more.
        pools[name] = SparePool(name, 0, 0.0)
        with reading.at(node):
            given = reading.fields(say("pool '{name}'", name=name), node, by_name(POOL_KEYS))
            pools[name] = SparePool(name, **given, where=reading.where_key(node))
    return pools


def _write_pools(writing: "Writing") -> dict[str, Any]:
    return {
        name: writing.fields(each, POOL_KEYS) for name, each in writing.model.spare_pools.items()
    }


SECTIONS = (
    Section(
        AGEING,
        write=lambda writing: writing.fields(writing.model, [AGEING]).get("ageing"),
        stage=SETTINGS,
    ),
    Section(DEMAND, _read_demand, stage=SETTINGS),
    Section(
        Key(
            "costs",
            "mapping",
            say("The costs of the whole system, and the discount rate."),
            inner=COST_KEYS,
            make=Costs,
        ),
        stage=SETTINGS,
    ),
    Section(
        Key(
            "spare_pools",
            "table",
            say("Shelves of spare parts, by the names that blocks give as their spare."),
            inner=(Key("", "mapping", inner=POOL_KEYS),),
        ),
        _read_pools,
        _write_pools,
        SETTINGS,
    ),
)
