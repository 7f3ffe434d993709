"""The keys that describe a block, in a model file or as columns, and the data that they mean."""

from collections.abc import Mapping
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, Fixed
from sysrel.errors import ModelError, Problems
from sysrel.formats.units import PLAIN, RATE, TIME
from sysrel.messages import say
from sysrel.model.block import Duty
from sysrel.numerics.arrays import check_fraction, check_not_negative, check_positive
from sysrel.parameters.formula import Formula, apply, complement

NUMBER_KEYS = {
    "reliability": PLAIN,
    "unreliability": PLAIN,
    "at": TIME,
    "rate": RATE,
    "mttf": TIME,
    "mttr": TIME,
    "repair_rate": RATE,
    "diagnostic_coverage": PLAIN,
    "dormant_rate": RATE,
    "duty": PLAIN,
    "off_rate": RATE,
    "cycle_rate": RATE,
    "failure_per_cycle": PLAIN,
    "short_fraction": PLAIN,
    "open_fraction": PLAIN,
    "open_rate": RATE,
    "short_rate": RATE,
    "open": PLAIN,
    "short": PLAIN,
}
"""The keys that take a number, and what it measures."""

_LIVES = (
    ("reliability",),
    ("unreliability",),
    ("rate",),
    ("mttf",),
    ("life",),
    ("markov",),
    ("open_rate", "short_rate"),
    ("open", "short"),
)
_REPAIRS = (("mttr",), ("repair_rate",), ("repair",))
_DORMANCIES = (("dormant_rate",), ("dormant",))
_MODES = (("short_fraction", "open_fraction"), ("open_rate", "short_rate"), ("open", "short"))
_CHOICES = (_LIVES, _REPAIRS, _DORMANCIES, _MODES)
_DUTY = ("duty", "off_rate", "cycle_rate", "failure_per_cycle")
_PROBABILITIES = frozenset(("reliability", "unreliability", "open", "short"))
_PASSED_ON = frozenset(
    ("repair", "proof_test", "diagnostic_coverage", "dormant", "label", "attributes", *_MODES[0])
)


def check_number(key: str, value: float) -> None:
    """Refuse a value that the key cannot have."""
    checks = {PLAIN: check_fraction, RATE: check_not_negative, TIME: check_positive}
    checks[NUMBER_KEYS[key]](key, value)


def block_fields(values: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments of the `Block` that these keys describe."""
    if len(values) > 1:
        _check_choices(values)
    fields = {key: value for key, value in values.items() if key in _PASSED_ON}
    fields["life"] = _life(values)
    if len(values) == 1 and ("rate" in values or "reliability" in values or "mttf" in values):
        return fields
    for open_key, short_key in _MODES[1:]:
        if open_key in values or short_key in values:
            opens, shorts = values.get(open_key, 0.0), values.get(short_key, 0.0)
            fields["open_fraction"] = apply("share", opens, shorts)
            fields["short_fraction"] = apply("share", shorts, opens)
    if "mttr" in values or "repair_rate" in values:
        rate = 1 / values["mttr"] if "mttr" in values else values["repair_rate"]
        fields["repair"] = Exponential(rate)
    if "dormant_rate" in values:
        fields["dormant"] = Exponential(values["dormant_rate"])
    if any(key in values for key in _DUTY):
        if ("cycle_rate" in values) != ("failure_per_cycle" in values):
            raise ModelError(say("cycle_rate and failure_per_cycle mean nothing alone; give both"))
        if "off_rate" in values and "duty" not in values:
            raise ModelError(say("off_rate needs duty; give the share of time switched on"))
        fields["duty"] = Duty(values.get("duty", 1.0), *(values.get(k, 0.0) for k in _DUTY[1:]))
    return fields


def _check_choices(values: Mapping[str, Any]) -> None:
    problems = Problems()
    for choices in _CHOICES:
        given = [
            next(key for key in keys if key in values)
            for keys in choices
            if not values.keys().isdisjoint(keys)
        ]
        if len(given) > 1:
            problems.add(
                say(
                    "{given} and {given2} are both given; keep one of them",
                    given=given[0],
                    given2=given[1],
                )
            )
    problems.raise_any()


def _life(values: Mapping[str, Any]) -> Any:
    if not _PROBABILITIES.isdisjoint(values):
        distribution = _probability(values)
        return _exponential_through(distribution, values["at"]) if "at" in values else distribution
    if "at" in values:
        raise ModelError(
            say("at needs a reliability or an unreliability; give one, or leave at out")
        )
    if "rate" in values:
        return Exponential(values["rate"])
    if "mttf" in values:
        return Exponential(1 / values["mttf"])
    if "open_rate" in values or "short_rate" in values:
        return Exponential(values.get("open_rate", 0.0) + values.get("short_rate", 0.0))
    return values.get("life", values.get("markov"))


def _probability(values: Mapping[str, Any]) -> Distribution:
    if "reliability" in values:
        return Fixed(reliability=values["reliability"])
    if "unreliability" in values:
        return probability_distribution(values["unreliability"])
    total = values.get("open", 0.0) + values.get("short", 0.0)
    if total > 1:
        raise ModelError(
            say("open + short is {total:.15g}; together they cannot be above 1", total=total)
        )
    return Fixed(unreliability=total)


def probability_distribution(unreliability: float) -> Distribution:
    if isinstance(unreliability, Formula) and unreliability.operation != "parameter":
        from sysrel.distributions.time_formula import distribution_of

        return distribution_of(unreliability)
    return Fixed(unreliability=unreliability)


def _exponential_through(distribution: Distribution, time: float) -> Distribution:
    if not isinstance(distribution, Fixed):
        raise ModelError(
            say("at needs a fixed probability, not one that depends on time; remove it")
        )
    if distribution.reliability == 0:
        raise ModelError(say("no exponential life has a reliability of 0; give one above 0"))
    if distribution.reliability < 0.5:
        return Exponential((0.0 - apply("log", distribution.reliability)) / time)
    return Exponential((0.0 - apply("log1p", -distribution.unreliability)) / time)


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes`, and without the keys that say the same thing another way."""
    merged = dict(base)
    for choices in _CHOICES:
        if any(key in changes for keys in choices for key in keys):
            for keys in choices:
                if changes.keys().isdisjoint(keys):
                    merged = {key: value for key, value in merged.items() if key not in keys}
    if not changes.keys().isdisjoint(_MODES[0]):
        merged = {key: value for key, value in merged.items() if key not in _MODES[0]}
    merged.update(changes)
    if _PROBABILITIES.isdisjoint(merged) and "at" not in changes:
        merged.pop("at", None)
    old = block_fields(base)
    if "short_fraction" in old and not any(key in merged for keys in _MODES for key in keys):
        merged["short_fraction"] = old["short_fraction"]
        merged["open_fraction"] = old.get("open_fraction", complement(old["short_fraction"]))
    if old["life"] is not None and _life(merged) is None:
        merged["life"] = old["life"]
        merged.pop("at", None)
    return merged
