"""The basic events of a Galileo file, from their attributes."""

from collections.abc import Callable
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, Fixed
from sysrel.errors import ModelError, unknown
from sysrel.formats.galileo.statements import Statement
from sysrel.formats.names import shorten
from sysrel.messages import say
from sysrel.numerics.checks import check_count

_LIVES = {"lambda": (), "prob": (), "rate": ("shape",), "mean": ("stddev",)}
_HARMLESS = {"cov": (0, 1), "res": (0,), "repl": (1,)}
"""The values with which these attributes change nothing."""
_KNOWN = (*_LIVES, "shape", "stddev", "phases", "dorm", "repair", "interval", *_HARMLESS)
_MOST_PHASES = 10_000


def attributes_of(statement: Statement, number: Callable[[str], float]) -> dict[str, float]:
    found: dict[str, float] = {}
    for word in statement.words[1:]:
        key, sign, text = word.text.partition("=")
        if not sign:
            raise ModelError(
                say(
                    "'{text}' is no attribute; write it like lambda=0.001, or add a ; before it",
                    text=shorten(word.text),
                )
            )
        if (key := key.lower()) == "aph":
            raise ModelError(say("aph is not supported; give lambda, with phases if you need them"))
        if key not in _KNOWN:
            raise ModelError(unknown(say("attribute"), shorten(key), _KNOWN))
        if key in found:
            raise ModelError(say("{key} is given twice; keep one", key=key))
        found[key] = value = number(text)
        if key in _HARMLESS and value not in _HARMLESS[key]:
            raise ModelError(
                say(
                    "{key}={value:g} is not supported; model its effect with gates, and leave it "
                    "out",
                    key=key,
                    value=value,
                )
            )
    if found.get("dorm", 0) < 0:
        raise ModelError(say("dorm is {value:g}; give 0 or more", value=found["dorm"]))
    return found


def life_of(given: dict[str, float]) -> Distribution:
    keys = [key for key in _LIVES if key in given]
    if len(keys) > 1:
        keys = [key for key in keys if given[key] or key not in ("prob", "lambda")] or keys[:1]
    allowed = {*keys, *(key for each in keys for key in _LIVES[each])}
    strays = {"shape", "stddev", "rate", "mean"} & given.keys() - allowed
    has_phases = given.get("phases", 1) != 1
    if len(keys) != 1 or strays or allowed - given.keys() or (has_phases and keys != ["lambda"]):
        raise ModelError(
            say(
                "an event needs one life; give lambda (with phases if you need them), or prob, or "
                "shape and rate, or mean and stddev"
            )
        )
    if keys == ["prob"]:
        return Fixed(unreliability=given["prob"])
    if keys == ["rate"]:
        from sysrel.distributions.weibull import Weibull

        return Weibull(given["shape"], given["rate"])
    if keys == ["mean"]:
        from sysrel.distributions.special import Lognormal

        return Lognormal(given["mean"], given["stddev"])
    phases = given.get("phases", 1)
    check_count("phases", int(phases) if phases % 1 == 0 else phases, 1, _MOST_PHASES)
    life = Exponential(given["lambda"])
    if not has_phases or not life.rate:
        return life
    from sysrel.distributions.gamma import Gamma

    return Gamma(given["phases"], 1 / life.rate)


def dormancy(life: Distribution, factor: float) -> Any:
    """What `Block.dormant` must be, or NotImplemented if it cannot say this."""
    if type(factor) is float and factor in (0, 1):
        return "hot" if factor else None
    if not life.depends_on_time:
        return None
    return Exponential(life.rate * factor) if isinstance(life, Exponential) else NotImplemented
