"""Where and how strongly splitting steers a plant's histories towards failure.

Aims of one kind get equal shares of the forced branches. So does each class of parts that stay down
for about equally long, since a few long outages may weigh as much as many short ones.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.plant import Simulator
from sysrel.engine.splitting import Lane, Mark, Steering
from sysrel.numerics.arrays import Array
from sysrel.simulation.guide import Guide
from sysrel.simulation.paces import Paces

_CLASS_WIDTH, _MOST_CLASSES = 10.0, 3
_AGE_WIDTH, _MOST_AGES = 4.0, 6
_FORGOTTEN = 12.0
"""The cumulative hazard of a repair after which a failure no longer matters to a later time."""
_INSTANT = 1e-3
_MOST_CHANCE = 0.5
_MOST_SCALE = 1e150
# The state at an instant takes the most work, and a rate at an instant matters least.
_SHARES = {"over": 1.0, "at": 2.0, "rate": 0.3}


class Aim(NamedTuple):
    """Failures "over" the span from `start` to `time`, the state "at" it, or the "rate" then."""

    kind: Literal["over", "at", "rate"]
    time: float
    phase: int = 0
    start: float = 0.0


class _Class(NamedTuple):
    """A lane, with what is needed to give it its share of the work."""

    lane: Lane
    span: float
    reach: float
    """How long before a time a failure of these parts may still matter."""
    flux: float
    """The cost of its forced branches in a unit of time, at a scale of 1."""
    criticality: Array


class Course:
    """The steering of one experiment, for any strength. `times` are those that are observed."""

    def __init__(
        self,
        simulator: Simulator,
        guide: Guide,
        compiled: Compiled,
        times: Sequence[float],
        aims: Sequence[Aim],
    ) -> None:
        self._guide, self._compiled, self._times = guide, compiled, times
        self._paces = [Paces(simulator, phase) for phase in range(len(simulator.plant.phases))]
        self._classes: list[_Class] = []
        self._pieces: list[tuple[int, float, float, float]] = []
        """A lane, the start and the end of a span of time, and the lane's scale within it."""
        groups = _by_age(aims)
        shares = Counter(aim.kind for group in groups for aim in group)
        for group in groups:
            first = len(self._classes)
            self._classes += self._classes_at(max(aim.time for aim in group), group[0].phase)
            for aim in group:
                self._take_aim(
                    aim, range(first, len(self._classes)), _SHARES[aim.kind] / shares[aim.kind]
                )
        self.simulator, self._biased = self._with_likelier_dead(simulator)

    @property
    def is_steered(self) -> bool:
        return bool(self._pieces or self._biased)

    def steering(self, strength: float, start: float = 0.0) -> Steering:
        """About `strength` branches are forced on each history, for each kind of aim."""
        edges = {each for _, *span, _ in self._pieces for each in span} | {start}
        inner = [(time, False) for time in edges - {0.0, *self._times} if time < self._times[-1]]
        places = sorted([*inner, *((time, True) for time in self._times)])
        ends = np.array([time for time, _ in places])
        scales = np.zeros((len(ends), len(self._classes)))
        for lane, low, high, scale in self._pieces:
            scales[slice(*np.searchsorted(ends, [low, high], "right")), lane] += scale * strength
        phases_left, marks = len(self._paces) - 1, []
        for (time, is_seen), row in zip(places, np.minimum(scales, _MOST_SCALE), strict=True):
            marks.append(Mark(time, is_seen, is_seen and phases_left > 0, row.tolist()))
            phases_left -= is_seen
        lanes = [each.lane for each in self._classes]
        return Steering(self._guide.logic, lanes, marks, self._biased)

    def _take_aim(self, aim: Aim, lanes: range, share: float) -> None:
        lanes_used = [lane for lane in lanes if self._classes[lane].flux > 0]
        if aim.kind == "rate":
            lanes_used = [
                lane
                for lane in lanes_used
                if self._classes[lane].span == self._classes[lanes[0]].span
            ]
        for lane in lanes_used:
            pieces = [(max(0.0, a), b, c) for a, b, c in _shape(aim, self._classes[lane]) if b > 0]
            cost = self._classes[lane].flux * sum((b - a) * scale for a, b, scale in pieces)
            if cost > 1 / _MOST_SCALE:
                own = share / len(lanes_used) / cost
                self._pieces += [(lane, a, b, scale * own) for a, b, scale in pieces]

    def _classes_at(self, time: float, phase: int) -> Iterator[_Class]:
        paces = self._paces[phase]
        time = time or 1.0
        rates = paces.rates(time) * paces.load
        lengths = np.diff([0.0, *self._times[: phase + 1]]) if phase else np.ones(1)
        earlier = [each.rates(time) * each.load for each in self._paces[: phase + 1]]
        so_far = np.average(earlier, axis=0, weights=lengths + 1e-300)
        down = np.minimum(
            np.max([p.down_times for p in self._paces[: phase + 1]], axis=0), time / 2
        )
        long_down = np.max(
            [p.long_down_times(_FORGOTTEN) for p in self._paces[: phase + 1]], axis=0
        )
        rates = np.where(down > lengths[-1] / 2, so_far, rates) if phase else rates
        jumps = np.any([each.jumps for each in self._paces], axis=0)
        bounds = _class_bounds(down[rates > 0]) or [(time / 2, time / 2)]
        for shortest, longest in bounds:
            span = math.sqrt(max(shortest, longest / _CLASS_WIDTH**2) * longest)
            is_counted = (down >= shortest) | (shortest == bounds[0][0])
            within = np.where(is_counted, span, down)
            reach = long_down[is_counted & (down <= longest) & (rates > 0)].max(initial=span)
            typical = rates * within
            as_new = np.where(paces.waits, paces.from_new(within) * paces.load, typical)
            forced = np.where(is_counted & ~jumps, np.max([*earlier, as_new / span], axis=0), 0.0)
            # A spare that ages is safer while it is new, but the unit that runs is not new.
            differs = not np.allclose(as_new, typical, rtol=0.6, atol=0)
            for chances in [typical, as_new][: 1 + differs]:
                lane = self._lane(np.minimum(chances, _MOST_CHANCE), is_counted, forced, phase)
                flux, criticality = self._weigh(lane, rates * is_counted, down)
                yield _Class(lane, span, reach, flux, criticality)

    def _lane(self, of_parts: Array, is_counted: Array, rates: Array, phase: int) -> Lane:
        guide = self._guide
        chances = np.zeros(guide.logic.variable_count)
        chances[: len(of_parts)] = of_parts
        chances[list(guide.chances)] = list(guide.chances.values())
        chances[guide.first_phase + phase] = 1.0
        counted = [*np.flatnonzero(is_counted).tolist(), *guide.groups]
        return Lane(chances.tolist(), counted, rates.tolist())

    def _weigh(self, lane: Lane, rates: Array, down: Array) -> tuple[float, Array]:
        """The flux from a new plant or from a typical one, and each part's share of the risk."""
        count, dead = len(rates), self._paces[0].dead_at_start
        chances = np.repeat(np.array(lane.chances)[:, None], 2, axis=1)
        chances[:count] = np.minimum(chances[:count] + dead[:, None], 1.0)
        typical = np.minimum(chances[:count, 1] + rates * down, _MOST_CHANCE)
        chances[:count, 1] = np.maximum(chances[:count, 1], typical)
        cases = Cases(1 - chances, chances)
        slopes, risk = np.maximum(self._compiled.birnbaum(cases), 0), self._compiled.pair(cases)[1]
        # A branch costs more the longer it lives, since other parts fail meanwhile.
        costs = 1 + down * rates.sum() / 2
        flux = float((rates * costs * slopes[:count].max(axis=1)).sum())
        return flux, slopes[:count, 1] * dead / max(risk[1], 1e-300)

    def _with_likelier_dead(
        self, simulator: Simulator
    ) -> tuple[Simulator, list[tuple[int, float, float]]]:
        """No branch can be forced at time 0, so fixed probabilities that matter are raised."""
        dead = self._paces[0].dead_at_start
        shares = np.max([dead * 0, *(each.criticality for each in self._classes)], axis=0)
        raised = np.minimum(shares, 1) / max(2.0, shares.sum() / 2)
        if not len(chosen := np.flatnonzero(raised > 1.5 * dead).tolist()):
            return simulator, []
        first, *later = simulator.plant.phases
        parts, biased = list(first.parts), []
        for part in chosen:
            true, used = float(dead[part]), float(raised[part])
            parts[part] = parts[part]._replace(dead_at_start=used)
            biased.append((part, true / used, (1 - true) / (1 - used)))
        plant = simulator.plant._replace(phases=[first._replace(parts=parts), *later])
        return Simulator(plant), biased


def _by_age(aims: Sequence[Aim]) -> list[list[Aim]]:
    """Aims at like times share their lanes, and one aim "over" the longest of their spans."""
    times = [aim.time for aim in aims if aim.time] or [1.0]
    width = max(math.log(_AGE_WIDTH), math.log(max(times) / min(times)) / (_MOST_AGES - 0.5))
    groups: dict[tuple[int, int], dict[object, Aim]] = {}
    for aim in sorted(aims, key=lambda aim: aim.time):
        age = int(math.log(max(times) / (aim.time or min(times))) / width)
        groups.setdefault((aim.phase, age), {})["over" if aim.kind == "over" else aim] = aim
    return [list(group.values()) for group in groups.values()]


def _class_bounds(down_times: Array) -> list[tuple[float, float]]:
    """The shortest and the longest of each class, split at the widest gaps."""
    times = np.unique(down_times[down_times > 0])
    if not len(times):
        return []
    classes = [times]
    while len(classes) < _MOST_CLASSES:
        place = max(range(len(classes)), key=lambda each: classes[each][-1] / classes[each][0])
        if (widest := classes[place])[-1] <= _CLASS_WIDTH * widest[0]:
            break
        cut = 1 + int(np.argmax(widest[1:] / widest[:-1]))
        classes[place : place + 1] = widest[:cut], widest[cut:]
    return [(float(each[0]), float(each[-1])) for each in classes]


def _shape(aim: Aim, own: _Class) -> Iterator[tuple[float, float, float]]:
    """Spans of time, each with its scale relative to the others."""
    if aim.kind == "rate":
        yield aim.time - max(_INSTANT * min(own.span, aim.time), 1e-10 * aim.time), aim.time, 1.0
        return
    if aim.kind == "over":
        yield aim.start, aim.time, 1.0
    # Earlier failures matter less and less, as fewer of them last until the time.
    end = aim.start if aim.kind == "over" else aim.time
    near, far, scale = 0.0, 1.5 * own.span, 1.0
    while near < min(own.reach, end):
        yield end - far, end - near, scale
        near, far, scale = far, 3 * far, scale / 5
