"""The measures at each time, and over the time up to it."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from sysrel.analysis.measures.availability import sil_band
from sysrel.engine import plant
from sysrel.engine import splitting as columns
from sysrel.messages import say
from sysrel.model.features import NEGATION, PROOF_TEST, THREE_STATE
from sysrel.model.model import HOURS_IN
from sysrel.simulation import histories, rare, splitting, static
from sysrel.simulation.answer import with_intervals
from sysrel.simulation.contest import Contest, narrowest
from sysrel.simulation.experiment import Experiment
from sysrel.simulation.histories import AtTimes, Estimates
from sysrel.simulation.paces import Paces
from sysrel.simulation.splitting import Looks, Split, weighted_mean
from sysrel.simulation.steering import Aim
from sysrel.simulation.subject import Section, Subject, longest_outage
from sysrel.simulation.tally import Estimate, Tally, quotient

_COMPLEMENTS = {
    "reliability": "unreliability",
    "availability": "unavailability",
    "mean_availability": "mean_unavailability",
}
_AIMS: dict[str, tuple[Any, ...]] = {
    "unreliability": ("over",),
    "mean_unavailability": ("over",),
    "failures": ("over",),
    "unavailability": ("at",),
    "open": ("at",),
    "short": ("at",),
    "hazard": ("at", "rate"),
    "failure_frequency": ("at", "rate"),
}
_RATES = ("hazard", "failure_frequency")
# What is asked for under another name, at the last time.
_OF_TESTS = {"mean_unavailability": "pfd_avg", "failures": "pfh"}


class StaticPoints(Section):
    """Independent blocks that are never restored: a state is drawn for each time."""

    name = "reliability"

    def __init__(self, subject: Subject, times: list[float]) -> None:
        self._subject, self._times = subject, times
        distinct = list(dict.fromkeys(times))
        points = static.static_points(subject.study, np.array(distinct), subject.goal)
        self._points = dict(zip(distinct, points, strict=True))
        for point in subject.answer.points:
            point |= with_intervals(dict.fromkeys(["reliability", "unreliability", "hazard"]))
        if rare_times := [f"{time:g}" for time, point in self._points.items() if point.is_rare]:
            subject.add_note(rare.note(rare_times if subject.depends_on_time else []))

    def has_runs(self, begun: list[Experiment]) -> bool:
        return all(each.tally is not None for each in begun)

    def rounds(self) -> Iterator[list[Experiment]]:
        yield [point.experiment for point in self._points.values()]

    def read(self) -> None:
        answer = self._subject.answer
        for time, fields in zip(self._times, answer.points, strict=True):
            point = self._points[time]
            if (tally := point.experiment.tally) is not None:
                works, fails = point.read(tally)
                fields |= with_intervals({"reliability": works, "unreliability": fails})
                answer.runs = max(
                    answer.runs, tally.runs * (rare.PARTICLES if point.is_rare else 1)
                )


class Points(Section):
    """Histories are looked at in each of the rising times. A key is a place there, and a name."""

    name = "reliability"

    def __init__(self, subject: Subject, times: list[float], allowance: float) -> None:
        self._subject, self._times, self._allowance = subject, times, allowance
        self._rising = times if subject.phases else sorted(set(times))
        self._names = self._measures()
        self._longest = longest_outage(subject.assembly)
        self._keys = self._watched_keys()
        job = AtTimes(subject.assembly.simulator, self._rising)
        self.plain = histories.point_experiment(job, subject.goal, self._watch_plain)
        rates: list[Hashable] = [key for key in self._keys if key[1] in _RATES]
        self._contest = Contest(self.plain, self._rival, subject.goal, rates)

    def _measures(self) -> dict[str, str]:
        """For each key of a point, the name of what is observed for it."""
        subject, more = self._subject, ["hazard"]
        names = {"reliability": "reliability", "unreliability": "unreliability"}
        if subject.by_state:
            names = {"reliability": "availability", "unreliability": "unavailability"}
        if THREE_STATE in subject.features and not subject.phases:
            more = ["open", "short", *more]
        if subject.is_repairable:
            more = [
                "availability",
                "unavailability",
                "mean_availability",
                "mean_unavailability",
                "failures",
                *more,
                "failure_frequency",
            ]
        return names | {name: name for name in more}

    def _watched_keys(self) -> list[tuple[int, str]]:
        """What must reach the precision. A rate at an instant only stands in for an exact one."""
        subject, goal = self._subject, self._subject.goal
        names = ["reliability", "unreliability", "availability", "unavailability"]
        if goal.steps:
            names += [
                "mean_unavailability",
                "failures",
                "open",
                "short",
                *_RATES * self._has_rates(),
            ]
        seen = [self._names[name] for name in names if name in self._names and goal.wants(name)]
        keys = [(place, name) for place in range(len(self._rising)) for name in seen]
        if PROOF_TEST in subject.features:
            of_tests = _OF_TESTS if goal.steps else {"mean_unavailability": "pfd_avg"}
            keys += [(len(self._rising) - 1, n) for n, as_ in of_tests.items() if goal.wants(as_)]
        return [key for key in dict.fromkeys(keys) if self._rising[key[0]] or key[1] not in _RATES]

    def _has_rates(self) -> bool:
        """Whether every failure of the system comes from a hazard, which can be forced."""
        simulator = self._subject.assembly.simulator
        every = (Paces(simulator, phase) for phase in range(len(simulator.plant.phases)))
        return NEGATION not in self._subject.features and not any(p.jumps.any() for p in every)

    def rounds(self) -> Iterator[list[Experiment]]:
        return self._contest.rounds()

    def _plain_at(self, tally: Tally, place: int) -> Estimates:
        share = min(1.0, self._longest / (self._rising[place] or math.inf))
        return histories.point_estimates(tally, place, share)

    def _watch(self, seen: list[Estimates]) -> dict[Hashable, Estimate]:
        # An estimate of 0 at time 0 is usually the true value, and would never get precise.
        return {
            (place, name): seen[place][name]
            for place, name in self._keys
            if name in seen[place] and (self._rising[place] or seen[place][name].value)
        }

    def _watch_plain(self, tally: Tally) -> dict[Hashable, Estimate]:
        return self._watch([self._plain_at(tally, place) for place in range(len(self._rising))])

    def _rival(self, vague: list[Any]) -> Experiment | None:
        subject = self._subject
        aims = [
            Aim(kind, self._rising[place], place if subject.phases else 0)
            for place, name in vague
            for kind in _AIMS.get(name, ())
        ]
        looks = Looks(self._rising)
        if not aims or not (job := splitting.tuned(subject.assembly, looks, aims, self._allowance)):
            return None
        rates = {place for place, name in vague if name in _RATES}
        self._instants = {place: _last_segment(job, place) for place in rates}

        def watched(tally: Tally) -> dict[Hashable, Estimate]:
            seen = self._watch([self._split_at(tally, p) for p in range(len(self._rising))])
            return {key: each for key, each in seen.items() if key in vague}

        return splitting.split_experiment("points", job, subject.goal, self._allowance, watched)

    def _split_at(self, tally: Tally, place: int) -> Estimates:
        def mean(column: int, most: float = 1.0) -> Estimate:
            return weighted_mean(tally, place * columns.SPLIT_COLUMNS + column, most)

        found = {
            "unreliability": mean(plant.HAS_FAILED),
            "unavailability": mean(plant.IS_DOWN),
            "mean_unavailability": mean(plant.SHARE_DOWN),
            "failures": mean(plant.FAILURES, math.inf),
            "open": mean(columns.IS_OPEN),
            "short": mean(plant.IS_SHORT),
        }
        if instant := self._instants.get(place):
            found["failure_frequency"] = mean(columns.LATE_FAILURES, math.inf).times(1 / instant)
            # It is the density until `read` divides it by the reliability.
            found["hazard"] = mean(columns.LATE_FIRST_FAILURES, math.inf).times(1 / instant)
        return found

    def _best_at(self, place: int) -> Estimates:
        assert self.plain.tally is not None
        plain, rival = self._plain_at(self.plain.tally, place), self._contest.rival
        if rival is None or rival.tally is None:
            return plain
        split = self._split_at(rival.tally, place)
        best = narrowest(plain, {n: each for n, each in split.items() if each.high < math.inf})
        for name, other in _COMPLEMENTS.items():
            if best[other] is not plain[other]:
                best[name] = best[other].complement()
        if (density := best.pop("hazard", None)) and best["reliability"].low > 0:
            best["hazard"] = quotient(density, best["reliability"])
        if any(each is not plain.get(name) for name, each in best.items()):
            self._subject.add_note(splitting.note(rival.tally.runs))
        return best

    def read(self) -> None:
        subject, answer = self._subject, self._subject.answer
        if self.plain.tally is None:
            return
        answer.runs = self.plain.tally.runs
        best = [self._best_at(place) for place in range(len(self._rising))]
        places = {time: place for place, time in enumerate(self._rising)}
        for position, (time, point) in enumerate(zip(self._times, answer.points, strict=True)):
            seen = best[position if subject.phases else places[time]]
            if subject.phases:
                point["phase"] = subject.study.model.phases[position].name
            point |= with_intervals({name: seen.get(key) for name, key in self._names.items()})
        for name in _RATES:
            if all(name in each for each in best):
                answer.unavailable.pop(name, None)
            elif any(key[1] == name for key in self._keys):
                answer.unavailable[name] = say("too few failures were seen at that instant")
        if PROOF_TEST in subject.features and self._rising[-1] > 0:
            self._read_tests(best[-1], self._rising[-1])

    def _read_tests(self, last: Estimates, time: float) -> None:
        answer = self._subject.answer
        pfd, hours = last["mean_unavailability"], time * HOURS_IN[answer.time_unit]
        vars(answer).update(
            with_intervals({"pfd_avg": pfd, "pfh": last["failures"].times(1 / hours)})
        )
        if sil_band(pfd.low) == sil_band(pfd.high):
            answer.sil_band = sil_band(pfd.value)
        else:
            answer.unavailable["sil_band"] = say(
                "the interval of PFDavg spans more than one band; narrow it with "
                "{@simulate $precision}"
            )


def _last_segment(job: Split, place: int) -> float:
    """The length of the segment that ends at this observed time."""
    marks = job.splitter.steering.marks
    position = [position for position, mark in enumerate(marks) if mark.is_observed][place]
    return marks[position].time - (marks[position - 1].time if position else 0.0)
