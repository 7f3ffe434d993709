"""A plant that starts near its steady state, so that the long run needs little warm-up."""

import numpy as np

from sysrel.engine.logic import TRUE
from sysrel.engine.plant import NONE, TABLE, Clock, Hazard, Part, Simulator
from sysrel.numerics.arrays import quietly
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.warm_up import WarmUp, warm_up

# Cumulative hazards of the life, at which the age is tabulated.
_LEVELS = np.concatenate([np.geomspace(1e-9, 0.2, 80)[:-1], np.geomspace(0.2, 40, 240)])
_MOST_SHARE_IN_THE_TAIL = 1e-4


def settled(assembly: Assembly) -> tuple[Assembly, WarmUp]:
    """Each part that only runs, fails and is mended starts at an age drawn from its long run."""
    plant = assembly.plant
    serving, waiting = assembly.in_standby_of_like_units()
    alike = serving | waiting
    loaded = {number for load in plant.loads for number in load.parts}
    clocks: list[Clock] = []
    ages: dict[Hazard, Hazard | None] = {}
    changed, ready = {}, set()
    for number, part in enumerate(plant.phases[0].parts):
        is_alone = plant.in_service[number] == TRUE
        if number in loaded or not (is_alone or number in alike) or not _is_plain(part):
            continue
        if part.life.clock > 0 and part.life not in ages:
            clock = _age_in_the_long_run(assembly.simulator, part.life)
            ages[part.life] = clock and Hazard(len(plant.clocks) + len(clocks), 1.0)
            clocks += [clock] if clock else []
        if part.life.clock > 0:
            if (age := ages[part.life]) is None:
                continue
            changed[number] = part._replace(start_age=Hazard() if number in waiting else age)
        ready.add(number)
    return assembly.with_parts(changed, clocks), warm_up(assembly, settled=ready)


def _is_plain(part: Part) -> bool:
    return part.repair.clock != NONE and max(part.tests, part.graph) == NONE


@quietly
def _age_in_the_long_run(simulator: Simulator, life: Hazard) -> Clock | None:
    """Its density is the reliability over the mean life. None if the tail is too heavy."""
    levels = np.append(0.0, _LEVELS)
    times = np.append(0.0, simulator.ages_of(life, _LEVELS))
    steps = np.diff(levels)
    areas = np.diff(times) * np.exp(-levels[:-1]) * -np.expm1(-steps) / steps
    left = np.cumsum(areas[::-1])[::-1]
    if not (np.isfinite(left[0]) and left[-20] < _MOST_SHARE_IN_THE_TAIL * left[0]):
        return None
    # A life may have no failures for a long time, so the first stretch gets knots of its own.
    early = np.linspace(0, 1, 65)[:-1]
    knots = np.concatenate([early * times[1], times[1:]])
    beyond = np.concatenate([left[0] - early * areas[0], left[1:], [0.0]])
    hazards = np.maximum.accumulate(np.minimum(-np.log(beyond / left[0]), 100.0)) + 0.0
    return Clock(TABLE, (0.0,), knots, hazards)
