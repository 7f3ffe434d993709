"""How unsure the value of a parameter is."""

import math
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from sysrel.errors import ModelError, unknown
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.parameters.keys import A_FACTOR, A_POSITIVE, Number
from sysrel.parameters.quoting import both

ARGUMENTS = {
    "lognormal": ("error_factor",),
    "normal": ("sd",),
    "gamma": ("shape",),
    "uniform": ("low", "high"),
    "beta": ("alpha", "beta"),
    "histogram": ("edges", "weights"),
}
SCORE_AT_95 = 1.6448536269514722


@dataclass(frozen=True)
class Uncertainty:
    """The spread of a parameter about its value, which is the mean.

    `lognormal` takes `error_factor` (the 95th percentile over the median), `normal` takes `sd`
    and `gamma` takes `shape`. The others set the mean themselves: `uniform` takes `low` and
    `high`, `beta` takes `alpha` and `beta`, and `histogram` takes `edges` and `weights`.
    """

    law: str
    _: KW_ONLY
    error_factor: float = math.nan
    sd: Any = math.nan
    shape: float = math.nan
    low: Any = math.nan
    high: Any = math.nan
    alpha: float = math.nan
    beta: float = math.nan
    edges: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.law not in ARGUMENTS:
            raise ModelError(unknown(say("law of uncertainty"), self.law, ARGUMENTS))
        wanted = ARGUMENTS[self.law]
        given = {f.name for f in fields(self)[1:] if _is_given(getattr(self, f.name))}
        if given != set(wanted):
            raise ModelError(
                say(
                    "a {law} uncertainty takes {names}, and no more",
                    law=self.law,
                    names=both(wanted),
                )
            )
        if self.law == "histogram":
            self._check_histogram()
            return
        for name in wanted:
            kind = {"uniform": Number(None), "normal": Number(None, "not_negative")}.get(self.law)
            object.__setattr__(self, name, (kind or A_POSITIVE).accept(name, getattr(self, name)))
        if self.error_factor < 1:
            raise ModelError(
                say(
                    "error_factor is {error_factor:g}; it must be at least 1",
                    error_factor=self.error_factor,
                )
            )
        if self.low > self.high:
            raise ModelError(say("low is {low:g}, above high; swap them", low=self.low))

    def _check_histogram(self) -> None:
        edges = (Number(None).accept(say("an edge of a histogram"), each) for each in self.edges)
        weights = (A_FACTOR.accept(say("a weight of a histogram"), each) for each in self.weights)
        object.__setattr__(self, "edges", tuple(edges))
        object.__setattr__(self, "weights", tuple(weights))
        if len(self.edges) != len(self.weights) + 1 or not sum(self.weights):
            raise ModelError(
                say("a histogram needs one more edge than weights, and a weight above 0")
            )
        if (np.diff(self.edges) <= 0).any():
            raise ModelError(say("the edges of a histogram do not rise; put them in order"))

    def __repr__(self) -> str:
        given = (f"{name}={getattr(self, name)!r}" for name in ARGUMENTS[self.law])
        return f"Uncertainty({self.law!r}, {', '.join(given)})"

    @property
    def own_mean(self) -> float | None:
        """The mean, for the distributions whose arguments set it."""
        if self.law == "uniform":
            middle: float = (self.low + self.high) / 2
            return middle
        if self.law == "beta":
            return self.alpha / (self.alpha + self.beta)
        if self.law == "histogram":
            middles = (np.array(self.edges[1:]) + self.edges[:-1]) / 2
            return float(np.average(middles, weights=self.weights))
        return None

    def follows_mean(self, mean: float) -> bool:
        """Whether this spread can stand about that mean."""
        if self.own_mean is not None:
            return math.isclose(mean, self.own_mean, rel_tol=1e-6)
        return mean >= 0 or self.law == "normal"

    def check_mean(self, mean: float) -> None:
        if not self.follows_mean(mean):
            needed = say("0 or more") if self.own_mean is None else f"{self.own_mean:.10g}"
            raise ModelError(
                say(
                    "the value is {mean:g}, but the mean of this {law} law is {needed}",
                    mean=mean,
                    law=self.law,
                    needed=needed,
                )
            )

    @quietly
    def quantile(self, mean: float | Array, levels: Array) -> Array:
        """The values below which the parameter lies with each probability in `levels`.

        The arguments may be arrays like `levels`. Where one is out of its range, the value is NaN.
        """
        from sysrel.numerics.normal_score import normal_score

        if self.law == "lognormal":
            sigma = _not_negative(np.log(self.error_factor) / SCORE_AT_95)
            values = np.exp(normal_score(levels) * sigma - sigma**2 / 2) * mean
        elif self.law == "normal":
            values = normal_score(levels) * _not_negative(self.sd) + mean
        elif self.law == "uniform":
            values = levels * _not_negative(np.subtract(self.high, self.low)) + self.low
        elif self.law == "histogram":
            below = np.cumsum([0.0, *self.weights])
            values = np.interp(levels, below / below[-1], self.edges)
        else:
            from scipy import special

            if self.law == "gamma":
                values = special.gammaincinv(self.shape, levels) / self.shape * mean
            else:
                assert self.law == "beta"
                values = special.betaincinv(self.alpha, self.beta, levels)
        return np.asarray(values)


def _is_given(value: Any) -> bool:
    return (
        not math.isnan(value)
        if isinstance(value, float)
        else not isinstance(value, tuple) or bool(value)
    )


def _not_negative(values: float | Array) -> Array:
    return np.where(values >= 0, values, np.nan)
