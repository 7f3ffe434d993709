"""How a block is repaired, and how it fails while it waits in standby."""

from collections.abc import Mapping
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential
from sysrel.distributions.given import as_distribution, distribution_key
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.model.block_keys.life import require_life, simplest_key
from sysrel.model.block_keys.trait import Trait, set_field
from sysrel.parameters.formula import Formula
from sysrel.parameters.keys import A_RATE, A_TIME, Key, Wording, differs
from sysrel.parameters.substitution import parameters_in


def _read_repair(values: Mapping[str, Any]) -> dict[str, Any]:
    if "mttr" not in values:
        return {"repair": values.get("repair") or Exponential(values["repair_rate"])}
    if values["mttr"]:
        return {"repair": Exponential(1 / values["mttr"])}
    if isinstance(values["mttr"], Formula) and parameters_in(values["mttr"]):
        # Setting the parameter later would give a fixed repair time, and not an exponential one.
        raise ModelError(
            say("mttr comes to 0 through a parameter; write 0 itself, or give a time above 0")
        )
    from sysrel.distributions.deterministic import Deterministic

    return {"repair": Deterministic(0.0)}


def _is_instant(repair: Distribution) -> bool:
    return not differs(getattr(repair, "time", 1), 0)


def _accept_repair(block: Any) -> None:
    set_field(block, "repair", as_distribution("repair", block.repair))
    require_life(block)
    if not block.repair.depends_on_time:
        raise ModelError(say("repair needs a law of time; give an mttr, a repair_rate or a law"))


def _write_repair(block: Any, is_fault_tree: bool) -> dict[str, Any]:
    if _is_instant(block.repair):
        return {"mttr": 0}
    return simplest_key(block.repair, "repair", "repair_rate", "mttr")


def _describe_repair(block: Any, words: Wording) -> list[str]:
    if _is_instant(block.repair):
        return [say("restored at once")]
    if rate := block.repair.constant_rate:
        return [say("MTTR {time}", time=words.time(1 / rate))]
    return [say("repair {law}", law=words.distribution(block.repair))]


REPAIR = Trait(
    ("repair",),
    (
        Key(
            "mttr",
            A_TIME,
            say("The mean of an exponential repair time; 0 restores the block at once."),
            say("Repair time"),
            "8 h",
            headers=(
                "mean time to repair",
                "repair time",
                "mean repair time",
                "mdt",
                "mean down time",
            ),
        ),
        Key(
            "repair_rate",
            A_RATE,
            say("A constant repair rate."),
            say("Repair rate"),
            "3/d",
            headers=(),
        ),
        distribution_key("repair", say("The law of the time to repair."), say("Repair")),
    ),
    say("repair"),
    {"repair": (("mttr",), ("repair_rate",), ("repair",))},
    _read_repair,
    _accept_repair,
    _write_repair,
    _describe_repair,
)

_DORMANT = distribution_key(
    "dormant",
    say("How the block fails while waiting in standby: cold is not at all, and hot as in service."),
    say("While waiting"),
    default="cold",
    words=("hot", "cold"),
    refusal=say("dormant is hot, cold or a law; for a constant rate, write dormant_rate"),
)


def _read_dormancy(values: Mapping[str, Any]) -> dict[str, Any]:
    return {"dormant": values.get("dormant") or Exponential(values["dormant_rate"])}


def _accept_dormancy(block: Any) -> None:
    dormant = _DORMANT.accept(block.dormant)
    set_field(block, "dormant", None if dormant == "cold" else dormant)


def _write_dormancy(block: Any, is_fault_tree: bool) -> dict[str, Any]:
    if isinstance(block.dormant, Distribution):
        return simplest_key(block.dormant, "dormant", "dormant_rate")
    return {"dormant": block.dormant}


def _describe_dormancy(block: Any, words: Wording) -> list[str]:
    if isinstance(block.dormant, Distribution):
        return [say("waiting {law}", law=words.distribution(block.dormant))]
    return [say("waits hot")]


DORMANCY = Trait(
    ("dormant",),
    (
        Key(
            "dormant_rate",
            A_RATE,
            say("The failure rate while waiting in standby."),
            say("Rate while waiting"),
            "1e-6/h",
            headers=(),
        ),
        _DORMANT,
    ),
    say("failure while waiting"),
    {"dormancy": (("dormant_rate",), ("dormant",))},
    _read_dormancy,
    _accept_dormancy,
    _write_dormancy,
    _describe_dormancy,
)
