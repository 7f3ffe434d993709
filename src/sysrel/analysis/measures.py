"""The measures of a life: density, hazard, mean, and the time to fall to a level."""

import math

import numpy as np

from sysrel.analysis.study import Study
from sysrel.errors import ModelError, UnsupportedError
from sysrel.laws.formula import complement
from sysrel.laws.numbers import Array, Pair, quietly
from sysrel.laws.quadrature import END_OF_TIME, integrate_tail

_SMALLEST_WITH_ALL_DIGITS = 1e-300
_MOST_LAWS_WITH_LANDMARKS = 200


def survival(study: Study, times: Array) -> Pair:
    """The probability of no failure up to each time, and of one, whether or not there is repair."""
    return study.first_failure.pair(times)


def density(study: Study, times: Array) -> Array:
    """Minus the slope of R. NaN where a block's infinite density meets an importance of 0."""
    curves, compiled = study.curves, study.compiled
    if not study.depends_on_time:
        return np.zeros_like(times)
    return curves.in_pieces(
        lambda some: compiled.weighted_birnbaum(curves.cases(some), curves.densities(some)), times
    )


@quietly
def hazard(study: Study, times: Array, reliability: Array | None = None) -> Array:
    """NaN where R is too small to divide by."""
    survival = study.pair(times)[0] if reliability is None else reliability
    return np.where(survival > _SMALLEST_WITH_ALL_DIGITS, density(study, times) / survival, np.nan)


def conditional_reliability(study: Study, times: Array, age: float) -> Array:
    """The probability of lasting a further time, given survival to `age`."""
    require_life(study)
    if not study.logic.is_coherent():
        raise UnsupportedError(
            "under NOT or XOR a failed system can work again, so R(age + t) / R(age) is no "
            "probability; ask for R at the two times"
        )
    survival = study.pair(np.append(times + age, age))[0]
    if survival[-1] <= _SMALLEST_WITH_ALL_DIGITS:
        raise ModelError(f"the system cannot reach the age {age:g}; give a smaller one")
    return np.asarray(np.minimum(survival[:-1] / survival[-1], 1.0))


def require_life(study: Study) -> None:
    if not all(law.is_life for law in study.curves.laws):
        raise UnsupportedError(
            "some events give the probability of being failed at a time, not a life; "
            "give them a rate and a repair or a proof test instead"
        )


def _require_ageing(study: Study) -> None:
    require_life(study)
    if not study.depends_on_time:
        raise UnsupportedError("nothing depends on time; give blocks a rate or a life")


def mttf(study: Study) -> float:
    _require_ageing(study)
    return integrate_tail(lambda times: study.pair(times)[0], _landmarks(study))


def _landmarks(study: Study) -> list[float]:
    laws = study.curves.laws
    marks = {kink for law in laws for kink in law.kinks()}
    if not study.logic.is_coherent():
        # R may then rise and fall again between two blocks' narrow lives.
        levels = np.array([1e-6, 0.05, 0.7, 3, 14])
        ageing = [law for law in laws if law.depends_on_time and law.constant_rate is None]
        for law in ageing[:_MOST_LAWS_WITH_LANDMARKS]:
            marks.update(law.time_at(levels).tolist())
    return sorted(marks)


def life(study: Study, level: float) -> float:
    """When R first falls to `level`: 0 if it starts lower, infinite if it never does."""
    if not 0 < level < 1:
        raise ModelError(f"the level of a life is {level:g}; give a fraction such as 0.9 or 90%")
    _require_ageing(study)

    def has_fallen(times: Array) -> Array:
        survival, failure = study.pair(times)
        return np.asarray(failure >= complement(level) if level > 0.5 else survival <= level)

    ladder = [0.0, *(2.0 ** np.arange(-960, -32, 64)), *(2.0 ** np.arange(-32, 64, 2))]
    ladder += [*(2.0 ** np.arange(64, 1000, 64)), END_OF_TIME]
    if not study.logic.is_coherent():
        ladder += [*(2.0 ** np.arange(-32, 64, 1 / 16)), *_landmarks(study)]
    times = np.unique(np.minimum(ladder, END_OF_TIME))
    fallen = has_fallen(times)
    if fallen[0] or not fallen.any():
        return 0.0 if fallen[0] else math.inf
    # Positive doubles sort as their bits do, so dividing the bits narrows any range alike.
    first = int(np.argmax(fallen))
    low, high = times[first - 1 : first + 1].view(np.int64).tolist()
    while high - low > 16:
        marks = np.array([low + (high - low) * step // 9 for step in range(10)])
        first = int(np.argmax(np.append(has_fallen(marks[1:-1].view(np.float64)), True)))
        low, high = marks[first : first + 2].tolist()
    return float(np.int64(high).view(np.float64))


def round_times(scale: float) -> list[float]:
    """A few round times from early in a life of this typical length to late in it."""
    decade = math.floor(math.log10(scale))
    steps = [
        float(f"{digit}e{power}") for power in range(decade - 3, decade + 2) for digit in (1, 2, 5)
    ]
    middle = max(position for position, step in enumerate(steps) if step <= scale * (1 + 1e-9))
    return [steps[middle + offset] for offset in (-6, -3, -1, 0, 1, 2)]
