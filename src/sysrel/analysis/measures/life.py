"""The measures of a life: density, hazard, mean, and the time to fall to a level."""

import math

from sysrel.analysis.evaluators.inputs import ages
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Solved
from sysrel.errors import ModelError, UnsupportedError
from sysrel.late import np
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import DYNAMIC, FIXED_AVAILABILITY, ONLY_AVAILABILITY, TIME_FORMULA
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array, Pair, distinct, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.parameters.formula import complement

_SMALLEST_WITH_ALL_DIGITS = 1e-300


class TooLongError(UnsupportedError):
    """A mean life that is finite, but beyond the range of a float."""


def survival(study: Study, times: Array) -> Pair:
    """The probability of no failure up to each time, and of one, whether or not there is repair."""
    if study.features.is_repairable:
        require_life(study)
    return study.evaluator.first_failure.pair(times)


def density(study: Study, times: Array) -> Array:
    """Minus the slope of R. NaN where a block's infinite density meets an importance of 0."""
    study.measured.require_data()
    if not study.depends_on_time:
        return np.zeros_like(times)
    return study.evaluator.first_failure.frequency(times)


@quietly
def hazard(study: Study, times: Array, reliability: Array | None = None) -> Array:
    """NaN where R is too small to divide by."""
    left = survival(study, times)[0] if reliability is None else reliability
    return np.where(left > _SMALLEST_WITH_ALL_DIGITS, density(study, times) / left, np.nan)


def conditional_reliability(study: Study, times: Array, age: float) -> Array:
    """The probability of lasting a further time, given survival to `age`."""
    require_life(study)
    if not study.evaluator.first_failure.inputs.is_coherent:
        raise UnsupportedError(
            say(
                "under NOT or XOR a failed system can work again, so R(age + t) / R(age) is no "
                "probability; ask for R at the two times"
            )
        )
    left = survival(study, np.minimum(np.append(times + age, age), END_OF_TIME))[0]
    if left[-1] <= _SMALLEST_WITH_ALL_DIGITS:
        raise ModelError(
            say("the system cannot reach the age {age:g}; give a smaller one", age=age)
        )
    return np.asarray(np.minimum(left[:-1] / left[-1], 1.0))


def require_life(study: Study) -> None:
    study.measured.require_data()
    if FIXED_AVAILABILITY in study.features:
        raise UnsupportedError(ONLY_AVAILABILITY)
    if TIME_FORMULA in study.features:
        raise UnsupportedError(
            say(
                "some events give the probability of being failed at a time, not a life; give "
                "them a rate and a repair or a proof test instead"
            )
        )


def _require_ageing(study: Study) -> None:
    require_life(study)
    if not study.depends_on_time:
        raise UnsupportedError(say("nothing depends on time; give blocks a rate or a life"))


def mttf(study: Study) -> float:
    _require_ageing(study)
    if split := [group for group in study.model.common_cause if group.split == "probability"]:
        names = {name for group in split for name in group.members}
        if any(block.name in names and ages(block) for block in study.features.blocks):
            raise UnsupportedError(
                say(
                    "a common cause that splits probabilities leaves its members some chance of "
                    "never failing, so the mean life has no meaning; let it split the hazard"
                )
            )
    if math.isinf(mean := study.evaluator.mean_life()) and _must_fail(study):
        raise TooLongError(
            say("the system does fail in the end, but its mean life is too long to be computed")
        )
    return mean


def _must_fail(study: Study) -> bool:
    """Whether the blocks that have a finite mean life can bring the system down by themselves."""

    def is_mortal(block: Block) -> bool:
        life, repair = block.calendar_life, block.repair
        if not isinstance(life, Distribution) or not life.depends_on_time:
            return False
        if repair is not None and not repair.expected_life() > 0:
            return False
        if life.constant_rate is not None:
            return life.constant_rate > 0
        # Tests may always renew it before it can fail.
        return block.proof_test is None and math.isfinite(life.expected_life())

    inputs = study.inputs
    # Some order of failures may make a dynamic fault tree safe for ever.
    if not inputs.is_coherent or not DYNAMIC.isdisjoint(study.features):
        return False
    fails = [all(map(is_mortal, blocks_in(each.origin).values())) for each in inputs.variables]
    return inputs.compiled.one_pair([(1.0 - each, float(each)) for each in fails])[1] > 0.5


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise ModelError(
            say("the level of a life is {level:g}; give a fraction such as 0.9 or 90%", level=level)
        )


def life(study: Study, level: float) -> float:
    """When R first falls to `level`: 0 if it starts lower, infinite if it never does."""
    check_level(level)
    _require_ageing(study)
    lived = study.evaluator.first_failure

    def has_fallen(times: Array) -> Array:
        left, failure = lived.pair(times)
        return np.asarray(failure >= complement(level) if level > 0.5 else left <= level)

    ladder = [0.0, *(2.0 ** np.arange(-960, -32, 64)), *(2.0 ** np.arange(-32, 64, 2))]
    ladder += [*(2.0 ** np.arange(64, 1000, 64)), END_OF_TIME]
    if not lived.inputs.is_coherent:
        ladder += [*(2.0 ** np.arange(-32, 64, 1 / 16)), *lived.inputs.landmarks()]
    times = distinct(np.minimum(ladder, END_OF_TIME))
    # A large Markov chain costs more at later times, so stop at the first time that is enough.
    is_costly = any(isinstance(e, Solved) and not e.is_exact for e in lived.inputs.distributions)
    step = 2 if is_costly else len(times)
    fallen = has_fallen(times[:step])
    while not fallen.any() and len(fallen) < len(times):
        fallen = np.append(fallen, has_fallen(times[len(fallen) :][:step]))
    if fallen[0] or not fallen.any():
        return 0.0 if fallen[0] else math.inf
    # Positive doubles sort like their bits, so a search on the bits works at any scale.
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
