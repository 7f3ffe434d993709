"""Distributions as the model file writes them: `{law: weibull, shape: 1.8, scale: 30000}`."""

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, PiecewiseHazard, Weibull
from sysrel.errors import ModelError, unknown
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Readers, Reading, number_of
from sysrel.formats.units import PLAIN, RATE, TIME
from sysrel.messages import say
from sysrel.numerics.arrays import check_not_negative, check_positive
from sysrel.parameters.formula import apply


def _points(reading: Reading, key: str, node: Node) -> tuple[tuple[float, float], ...]:
    def point(item: Node) -> tuple[float, float]:
        if not isinstance(item.value, list) or len(item.value) != 2:
            raise ModelError(say("a point of a hazard law is not a pair; write [from_time, rate]"))
        start, rate = item.value
        return reading.number("from_time", start, TIME), reading.number("rate", rate, RATE)

    return tuple(reading.each(reading.items(key, node), point))


_SPAN, _SHAPE = number_of(TIME, check_positive), number_of(PLAIN, check_positive)
DISTRIBUTIONS: dict[str, Readers] = {
    "exponential": {"rate": number_of(RATE, check_not_negative)},
    "weibull": {"shape": _SHAPE, "scale": _SPAN, "location": number_of(TIME, check_not_negative)},
    "lognormal": {"mu": number_of(PLAIN), "median": _SPAN, "sigma": _SHAPE},
    "normal": {"mean": number_of(TIME), "sd": _SPAN},
    "gamma": {"shape": _SHAPE, "scale": _SPAN},
    "dn": {"mean": _SPAN, "cv": _SHAPE},
    "dm": {"median": _SPAN, "shape": _SHAPE},
    "hazard": {"points": _points},
}
ALIASES = {"inverse_gaussian": "dn", "birnbaum_saunders": "dm"}
_ELEMENTARY: dict[str, type[Distribution]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "hazard": PiecewiseHazard,
}
_OPTIONAL = {"weibull": ("location",), "lognormal": ("mu", "median")}


def read_distribution(reading: Reading, key: str, node: Node) -> Distribution:
    if not isinstance(node.value, dict) or "law" not in node.value:
        raise ModelError(
            say("{key} names no law; write it like {{law: weibull, shape: 2, scale: 1 y}}", key=key)
        )
    spelt = reading.word("law", node.value["law"])
    name = ALIASES.get(spelt.lower(), spelt.lower())
    if name not in DISTRIBUTIONS:
        where = reading.where(node.value["law"])
        raise ModelError(unknown("law", spelt, [*DISTRIBUTIONS, *ALIASES]), where)
    required = [each for each in DISTRIBUTIONS[name] if each not in _OPTIONAL.get(name, ())]
    given = reading.fields(
        f"the {name} law", node, {"law": Reading.word, **DISTRIBUTIONS[name]}, required
    )
    del given["law"]
    if name == "lognormal":
        if ("mu" in given) == ("median" in given):
            raise ModelError(say("a lognormal law takes mu or median; give exactly one of them"))
        if "median" in given:
            given["mu"] = apply("log", given.pop("median"))
    return distribution_class(name)(**given)


def distribution_class(name: str) -> type[Distribution]:
    if name in _ELEMENTARY:
        return _ELEMENTARY[name]
    from sysrel.distributions.special import DM, DN, Gamma, Lognormal, Normal

    classes: dict[str, type[Distribution]] = {
        "lognormal": Lognormal,
        "normal": Normal,
        "gamma": Gamma,
        "dn": DN,
        "dm": DM,
    }
    return classes[name]
