"""How long a part that is maintained, or repaired imperfectly, remembers how it started."""

import math
from collections.abc import Sequence

import numpy as np

from sysrel.engine.plant import NONE, Hazard, Work
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.works import period_of, renews

# A memory is taken to be gone once it has fallen by exp(-_GONE).
_GONE = 12.0
# A work may be skipped for a repair, so several must have fallen due.
_RENEWALS = 4


def mean_of(assembly: Assembly, span: Hazard) -> float:
    return 0.0 if span.clock == NONE else assembly.clocks.distribution(span).expected_life()


def failures_within(assembly: Assembly, parts: Sequence[int], age: float) -> float:
    """Their cumulative hazard together."""
    lives = [assembly.plant.phases[0].parts[number].life for number in parts]
    return float(assembly.simulator.hazards_by(lives, np.full(len(lives), age)).sum())


def _works_on(assembly: Assembly, number: int) -> list[Work]:
    asset = assembly.plant.phases[0].parts[number].asset
    return [] if asset == NONE else assembly.plant.assets[asset].works


def memory_of_works(assembly: Assembly, number: int) -> float:
    """Works by age keep blocks in step until failures have shifted them."""
    spans = [0.0]
    for work in _works_on(assembly, number):
        if not work.interval and (hazard := failures_within(assembly, [number], work.age)):
            cycle = work.age + mean_of(assembly, work.duration)
            spans.append(cycle * _GONE / min(hazard, 1.0))
    return max(spans)


def settling_time(assembly: Assembly, number: int, cycle: float, plain: float, ages: bool) -> float:
    """`cycle` is a life and a repair, and `plain` the warm-up that renewals alone would need."""
    part, works = assembly.plant.phases[0].parts[number], _works_on(assembly, number)
    in_step = memory_of_works(assembly, number)
    calendars = [each for each in works if each.interval and renews(each, part.band)]
    if calendars:
        return max(in_step, min(each.first + _RENEWALS * each.interval for each in calendars))
    waits = max((each.first + _GONE * period_of(each) for each in works), default=0.0)
    if not ages:
        return max(in_step, waits)
    forgetting = [
        _GONE * period_of(each) * _times_to_forget(each.age_kept)
        for each in works
        if each.is_maintenance and each.age_kept < 1 and not each.is_kijima1
    ]
    is_mended = part.repair.clock != NONE or part.is_repaired_at_once or 0 < part.band <= 1
    if is_mended and part.age_kept < 1 and not part.is_kijima1:
        forgetting.append(max(plain, _GONE * cycle * _times_to_forget(part.age_kept)))
    if not forgetting:
        raise UnsupportedError(
            say(
                "'{name}' keeps growing older, so the system never settles; give a time",
                name=assembly.name_of(number),
            )
        )
    return max(in_step, waits, min(forgetting))


def _times_to_forget(age_kept: float) -> float:
    return max(1.0, -1 / math.log(age_kept)) if age_kept else 1.0
