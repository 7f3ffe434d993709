"""How a block fails: its life, and its two modes if it is a three-state element."""

from collections.abc import Mapping
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import (
    Exponential,
    Fixed,
    FixedAvailability,
    ScaledHazard,
    scale_hazard,
)
from sysrel.distributions.given import distribution_key
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.model.block_keys.trait import Trait, set_field
from sysrel.model.state_graph import MARKOV, StateGraph
from sysrel.parameters.formula import Formula, apply, complement
from sysrel.parameters.keys import (
    A_FACTOR,
    A_FRACTION,
    A_POSITIVE_TIME,
    A_RATE,
    Key,
    Wording,
    differs,
)

_FRACTIONS = ("short_fraction", "open_fraction")
_BY_MODE = (("open_rate", "short_rate"), ("open", "short"))
_PROBABILITIES = frozenset(("reliability", "unreliability", "open", "short"))
_AVAILABILITIES = ("availability", "unavailability")
LATER_KEYS = (*_AVAILABILITIES, "factor")
"""These came after a design's kinds had taken every unknown word for a resource."""


def _life(values: Mapping[str, Any]) -> Any:
    life = _unscaled_life(values)
    return with_factor(life, values["factor"]) if "factor" in values else life


def with_factor(life: Any, factor: float) -> Distribution:
    """The factor goes into the life itself, so that no solver can pass over it."""
    if not (isinstance(life, Distribution) and life.depends_on_time and life.is_life):
        raise ModelError(say("factor multiplies a hazard; give a rate, an mttf or a law with it"))
    return scale_hazard(life, factor)


def _unscaled_life(values: Mapping[str, Any]) -> Any:
    if "at" not in values and ("availability" in values or "unavailability" in values):
        return FixedAvailability(values.get("availability"), values.get("unavailability"))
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


def completed(
    kept: dict[str, Any], changes: Mapping[str, Any], old: Mapping[str, Any]
) -> dict[str, Any]:
    """The keys `kept` with `changes`, and with what they now leave open of the `old` fields."""
    if not changes.keys().isdisjoint(_FRACTIONS):
        kept = {key: value for key, value in kept.items() if key not in _FRACTIONS}
    merged = {**kept, **changes}
    if _PROBABILITIES.isdisjoint(merged) and "at" not in changes:
        merged.pop("at", None)
    if not any(key.name in merged for key in MODES.keys):
        merged |= {key: old[key] for key in _FRACTIONS if key in old}
    if old.get("life") is not None and _unscaled_life(merged) is None:
        merged["life"] = old["life"]
        merged.pop("at", None)
    return merged


def require_life(block: Any) -> None:
    if isinstance(block.life, StateGraph):
        raise ModelError(say("a state graph takes no repair, test or duty; add transitions to it"))
    if isinstance(block.life, FixedAvailability):
        raise ModelError(
            say("an availability takes no repair, test or duty; give a rate or an mttf instead")
        )
    if block.life is not None and not (block.life.depends_on_time and block.life.is_life):
        raise ModelError(say("repair, tests and duty need a life; give a rate, an mttf or a law"))


def simplest_key(
    distribution: Distribution, key: str, rate_key: str, mean_key: str = ""
) -> dict[str, Any]:
    """The distribution under `key`, or else as a rate or a mean, whichever was likely typed."""
    if not isinstance(distribution, Exponential):
        return {key: distribution}
    mean = _mean_behind(distribution.rate) if mean_key else None
    return {rate_key: distribution.rate} if mean is None else {mean_key: mean}


def _mean_behind(rate: float) -> float | None:
    """The mean that a rate was worked out from, if it looks as though it was."""
    if isinstance(rate, Formula):
        is_inverse = rate.operation == "div" and not differs(rate.operands[0], 1)
        return rate.operands[1] if is_inverse else None
    if rate < 1e-300 or float(f"{rate:.10g}") == rate:
        return None
    mean = float(f"{1 / rate:.10g}")
    return mean if 1 / mean == rate else None


def _one_of_pair(
    pair: dict[str, float], *, second_first: bool, may_give_both: bool
) -> dict[str, Any]:
    """Of two numbers that add up to 1, the one that the other follows from."""
    items = list(pair.items())[:: -1 if second_first else 1]
    for (key, value), (_, other) in items, items[::-1]:
        if isinstance(other, Formula):
            if other.operation == "complement" and other.operands[0] is value:
                return {key: value}
        elif not isinstance(value, Formula) and complement(value) == other:
            return {key: value}
    kept = items if may_give_both else [min(items, key=lambda item: item[1])]
    return dict(kept)


def _write_life(block: Any, is_fault_tree: bool) -> dict[str, Any]:
    life = block.life
    if isinstance(life, Fixed):
        sides = {"reliability": life.reliability, "unreliability": life.unreliability}
        if isinstance(life, FixedAvailability):
            sides = dict(zip(_AVAILABILITIES, sides.values(), strict=True))
        return _one_of_pair(sides, second_first=is_fault_tree, may_give_both=False)
    if isinstance(life, StateGraph):
        return {"markov": life}
    from sysrel.distributions.time_formula import Curve

    if isinstance(life, Curve):
        return {"unreliability": life.formula()}
    factor: float | None = None
    while isinstance(life, ScaledHazard):
        factor = life.factor if factor is None else factor * life.factor
        life = life.distribution
    keys = simplest_key(life, "life", "rate", "mttf")
    return keys if factor is None else keys | {"factor": factor}


def _describe_life(block: Any, words: Wording) -> list[str]:
    if isinstance(block.life, FixedAvailability):
        if words.is_fault_tree or block.life.unreliability < 1e-3:
            return [f"U {words.number(block.life.unreliability)}"]
        return [f"A {words.number(block.life.reliability)}"]
    if words.is_fault_tree and isinstance(block.life, Fixed):
        return [f"Q {words.number(block.life.unreliability)}"]
    return [words.distribution(block.life)]


LIFE = Trait(
    ("life",),
    (
        Key(
            "reliability",
            A_FRACTION,
            say("The probability of working: at every time, or at the time `at`."),
            say("Reliability"),
            "0.99",
            headers=(),
        ),
        Key(
            "unreliability",
            A_FRACTION._replace(may_be_timed=True),
            say("The probability of being failed, which may be a formula in `time`."),
            say("Unreliability"),
            "0.01",
            headers=("failure probability", "probability of failure"),
        ),
        Key(
            "at",
            A_POSITIVE_TIME,
            say("Makes the life exponential, with the given probability at this time."),
            say("At the time"),
            "1000 h",
            headers=(),
        ),
        Key(
            "rate",
            A_RATE,
            say("A constant failure rate."),
            say("Rate"),
            "1e-5/h",
            headers=(
                *("failure rate", "fail rate", "hazard rate", "lambda", "λ", "failure rate λ"),
                *("fit", "fits", "fpmh", "fit rate"),
            ),
        ),
        Key(
            "mttf",
            A_POSITIVE_TIME,
            say("The mean of an exponential life."),
            say("MTTF"),
            "10 y",
            headers=(
                *("mtbf", "mean life", "mean time to failure"),
                *("mean time between failures", "mean time between failure"),
            ),
        ),
        Key(
            "factor",
            A_FACTOR,
            say("Multiplies the hazard of the life."),
            say("Factor"),
            "2",
            1,
            headers=(),
        ),
        Key(
            "availability",
            A_FRACTION,
            say("The probability of being up, at every time."),
            say("Availability"),
            "99.95%",
            headers=(),
        ),
        Key(
            "unavailability",
            A_FRACTION,
            say("The probability of being down, at every time."),
            say("Unavailability"),
            "1e-4",
            headers=(),
        ),
        distribution_key("life", say("The law of the time to failure."), say("Life")),
        MARKOV,
    ),
    rivals={
        "life": (
            ("reliability",),
            ("unreliability",),
            ("rate",),
            ("mttf",),
            ("life",),
            ("markov",),
            ("availability",),
            ("unavailability",),
        )
    },
    read=lambda values: {"life": _life(values)},
    write=_write_life,
    describe=_describe_life,
)


def _read_modes(values: Mapping[str, Any]) -> dict[str, Any]:
    for open_key, short_key in _BY_MODE:
        if open_key in values or short_key in values:
            opens, shorts = values.get(open_key, 0.0), values.get(short_key, 0.0)
            return {
                "life": _life(values),
                "open_fraction": apply("share", opens, shorts),
                "short_fraction": apply("share", shorts, opens),
            }
    return {key: values[key] for key in _FRACTIONS if key in values}


def _accept_modes(block: Any) -> None:
    # Both are kept, so that a tiny share of either mode keeps its digits.
    for given, other in _FRACTIONS, _FRACTIONS[::-1]:
        if (share := getattr(block, given)) is not None:
            set_field(block, given, share := A_FRACTION.accept(given, share))
            if getattr(block, other) is None:
                set_field(block, other, complement(share))
    if abs(block.short_fraction + block.open_fraction - 1) > 1e-12:
        raise ModelError(say("short_fraction and open_fraction do not add up to 1; give only one"))
    if isinstance(block.life, StateGraph):
        raise ModelError(say("a state graph cannot fail open and short; give the block a life law"))


def _write_modes(block: Any, is_fault_tree: bool) -> dict[str, Any]:
    shares = {key: getattr(block, key) for key in _FRACTIONS}
    return _one_of_pair(shares, second_first=False, may_give_both=True)


def _describe_modes(block: Any, words: Wording) -> list[str]:
    return [say("{percent}% fail short", percent=words.number(100 * block.short_fraction))]


MODES = Trait(
    _FRACTIONS,
    tuple(
        Key(name, kind, help, label, headers=())
        for name, kind, help, label in (
            (
                "short_fraction",
                A_FRACTION,
                say("The share of failures that are short."),
                say("Short share"),
            ),
            (
                "open_fraction",
                A_FRACTION,
                say("The share of failures that are open."),
                say("Open share"),
            ),
            ("open_rate", A_RATE, say("The rate of failing open."), say("Open rate")),
            ("short_rate", A_RATE, say("The rate of failing short."), say("Short rate")),
            ("open", A_FRACTION, say("The probability of having failed open."), say("Failed open")),
            (
                "short",
                A_FRACTION,
                say("The probability of having failed short."),
                say("Failed short"),
            ),
        )
    ),
    say("three-state elements"),
    {"life": _BY_MODE, "modes": (_FRACTIONS, *_BY_MODE)},
    _read_modes,
    _accept_modes,
    _write_modes,
    _describe_modes,
)
