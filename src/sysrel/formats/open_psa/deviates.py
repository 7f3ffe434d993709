"""Random deviates as a mean and the uncertainty about it."""

import math
from collections.abc import Callable
from itertools import pairwise

from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.numerics.checks import check_finite, check_not_negative, check_positive
from sysrel.parameters.formula import apply
from sysrel.parameters.uncertainty import SCORE_AT_95, Uncertainty

ARGUMENT_COUNTS = {
    "uniform-deviate": (2,),
    "normal-deviate": (2,),
    "lognormal-deviate": (2, 3),
    "gamma-deviate": (2,),
    "beta-deviate": (2,),
}
_POINT_WIDTH = 1e-12
# A smaller positive number is far more often a probability or a rate than a logarithm.
_LEAST_MU = 0.05


def deviate(
    tag: str, arguments: list[float], note: Callable[[str], None], *, may_be_factor: bool
) -> tuple[float, Uncertainty]:
    """`note` is told of a reading that other tools may not share, and fills in the owner.

    `may_be_factor` says that its place allows a mean above 1.
    """
    for argument in arguments:
        check_finite(say("an argument of <{tag}>", tag=tag), argument)
    if tag == "histogram":
        return _histogram([float(each) for each in arguments], note)
    first, second, *rest = arguments
    if tag == "uniform-deviate":
        return (first + second) / 2, Uncertainty("uniform", low=first, high=second)
    if tag == "normal-deviate":
        return first, Uncertainty("normal", sd=second)
    if tag == "gamma-deviate":
        check_positive(say("the scale of a gamma deviate"), second)
        return first * second, Uncertainty("gamma", shape=first)
    if tag == "beta-deviate":
        spread = Uncertainty("beta", alpha=first, beta=second)
        return first / (first + second), spread
    if rest:
        return first, Uncertainty("lognormal", error_factor=_at_95(second, rest[0]))
    if may_be_factor and _LEAST_MU <= first < 1 < second:
        note(say("The two arguments of the lognormal of {names} are mu and sigma.", names=""))
    elif 0 < first < 1 < second:
        raise ModelError(
            say(
                "two arguments of a lognormal deviate are mu and sigma, but these look like a "
                "mean and an error factor; add the level, such as 0.95, as a third"
            )
        )
    check_not_negative("sigma", second)
    spread = Uncertainty("lognormal", error_factor=apply("exp", second * SCORE_AT_95))
    return apply("exp", first + second * second / 2), spread


def _at_95(error_factor: float, level: float) -> float:
    if not 0.5 < level < 1:
        raise ModelError(
            say("the level of an error factor is {level:g}; give one such as 0.95", level=level)
        )
    if level == 0.95 or error_factor < 1:
        return error_factor
    from statistics import NormalDist

    return apply("pow", error_factor, SCORE_AT_95 / NormalDist().inv_cdf(level))


def _histogram(numbers: list[float], note: Callable[[str], None]) -> tuple[float, Uncertainty]:
    """The standard gives each bin a value; SCRAM, whose files are the commoner, a weight."""
    edges, held = [numbers[0], *numbers[1::2]], numbers[2::2]
    spread = Uncertainty("histogram", edges=tuple(edges), weights=tuple(held))
    if math.fsum(held) < 0.5 and edges[-1] >= 1:
        note(
            say(
                "The bins of the histogram of {names} hold values, each as likely as its bin is "
                "wide.",
                names="",
            )
        )
        widths: dict[float, float] = {}
        for value, (start, end) in zip(held, pairwise(edges), strict=True):
            widths[value] = widths.get(value, 0.0) + end - start
        values = sorted(widths)
        ends = [end for each in values for end in (each, each * (1 + _POINT_WIDTH) or 1e-300)]
        weights = [weight for each in values for weight in (widths[each], 0.0)][:-1]
        spread = Uncertainty("histogram", edges=tuple(ends), weights=tuple(weights))
    else:
        note(
            say(
                "The bins of the histogram of {names} hold weights, as in SCRAM, not values.",
                names="",
            )
        )
    return spread.own_mean or 0.0, spread
