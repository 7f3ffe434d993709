"""Which experiments a model calls for, and where in the answer each one's estimates go."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate

import numpy as np

from sysrel.analysis.evaluators.inputs import ages, require_data
from sysrel.analysis.measures.assumptions import FORMULA_NOTE
from sysrel.analysis.measures.availability import sil_band
from sysrel.analysis.measures.life import round_times
from sysrel.analysis.study import Study, as_times, time_needed
from sysrel.budget import explain
from sysrel.distributions.base import Distribution
from sysrel.engine.plant import IS_ENDLESS, LIFE, Simulator
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import message_of, say, say_count
from sysrel.model.features import (
    CORE,
    LOAD_SHARING,
    NEGATION,
    PROOF_TEST,
    REPAIR,
    STANDBY,
    STATE_GRAPH,
    THREE_STATE,
    TIME_FORMULA,
    Features,
    Support,
)
from sysrel.model.group_checks import check_groups
from sysrel.model.model import HOURS_IN
from sysrel.model.structure import Gate
from sysrel.once import once
from sysrel.simulation import histories, rare, static
from sysrel.simulation.answer import Simulation, with_intervals
from sysrel.simulation.assembly import assemble
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.histories import AtTimes, Lives
from sysrel.simulation.tally import Estimate, Tally
from sysrel.simulation.warm_up import steady_window

# The steps allowed for the MTTF, and for the steady state: at least, and when a precision is set.
_SIDE_STEPS, _PRECISE_SIDE_STEPS = 5e7, 1e9
_PILOT_STEPS = 1e7
_OF_OTHER_RUNS = frozenset({"mttf", "life", "steady", "hazard", "failure_frequency"})
_SIMULATOR = Support(say("{@simulate}"))
_BY_STATES = Support(
    say("sampling states"),
    CORE - {STANDBY, LOAD_SHARING, STATE_GRAPH, REPAIR, PROOF_TEST, THREE_STATE},
)


class Plan:
    """Each of `readers` is an experiment, and what writes its tally into `answer`."""

    def __init__(self, study: Study, answer: Simulation, goal: Goal, phases: bool) -> None:
        self.readers: dict[Experiment, Callable[[Tally], None]] = {}
        self.main: list[Experiment] = []
        """Those that give the points."""
        self._study, self._answer, self._goal, self._phases = study, answer, goal, phases
        model = study.model
        if phases and not model.phases:
            raise ModelError(say("the model has no phases; add a `phases` section"), model.where)
        self._stretches = (
            [(phase.system, phase.environment) for phase in model.phases]
            if phases
            else [(study.structure, None)]
        )
        roots = tuple(structure for structure, _ in self._stretches)
        check_groups(Gate("series", roots))
        self._features = features = Features(model, *roots)
        _SIMULATOR.require(features)
        require_data(model, features.blocks)
        self._depends_on_time = any(map(ages, features.blocks)) or (
            (STANDBY in features or LOAD_SHARING in features)
            and any(isinstance(block.dormant, Distribution) for block in features.blocks)
        )
        self._is_static = not phases and not _BY_STATES.lacking(features)
        # Without repair, `analyze` too reads logic with NOT by its state at each time.
        self._by_state = NEGATION in features and not (features.is_repairable or phases)

    def make(self, times: float | Iterable[float] | None) -> None:
        chosen, answer = self._times(times), self._answer
        answer.points = [{"time": time if self._has_time else None} for time in chosen]
        if self._goal.wanted is not None and self._goal.wanted <= _OF_OTHER_RUNS:
            pass
        elif self._is_static:
            explain("independent blocks that are not restored: sampling states, 64 to a word")
            self._add_static_points(chosen)
        else:
            explain("blocks that are restored or depend on each other: simulating event by event")
            self._add_points(chosen)
        self.main = list(self.readers)
        answer.unavailable["hazard"] = say("a rate at an instant cannot be counted; use {@analyze}")
        if self._goal.steps:
            answer.unavailable["hazard"] = say("{@simulate} cannot count a rate at an instant")
        if self._features.is_repairable:
            answer.unavailable["failure_frequency"] = answer.unavailable["hazard"]
        work = sum(each.most_runs * each.steps_per_run for each in self.main)
        allowance = max(_SIDE_STEPS, work / 2)
        if self._goal.precision and not self._goal.runs:
            allowance = self._goal.steps or _PRECISE_SIDE_STEPS
        sides = {"mttf": self._add_life}
        if self._features.is_repairable:
            sides["steady"] = self._add_steady
        for name, add in sides.items():
            if not self._goal.wants(name):
                continue
            try:
                if self._phases:
                    raise UnsupportedError(say("a mission of phases ends with the last of them"))
                add(allowance)
            except UnsupportedError as error:
                answer.unavailable[name] = message_of(error)
        if TIME_FORMULA in self._features:
            answer.notes.append(FORMULA_NOTE)
        if self._by_state and self._depends_on_time:
            answer.notes.append(
                say(
                    "Under NOT or XOR a failed system may work again: the reliability is the "
                    "probability of working at that time, and the MTTF is the mean total time "
                    "working."
                )
            )

    @property
    def _has_time(self) -> bool:
        return self._depends_on_time or self._phases

    @once
    def _simulator(self) -> Simulator:
        plant, notes = assemble(self._study.model, self._stretches)
        self._answer.notes += notes
        return Simulator(plant)

    def _times(self, given: float | Iterable[float] | None) -> list[float]:
        model = self._study.model
        if self._phases:
            if given is not None:
                raise ModelError(say("phases give a point at the end of each; leave the times out"))
            given = list(accumulate(phase.duration for phase in model.phases))
        elif given is None and self._depends_on_time:
            given = self._round_times() if model.mission_time is None else model.mission_time
        times: list[float] = as_times(0.0 if given is None else given).ravel().tolist()
        if not times:
            raise ModelError(say("no time is given; give one or more"))
        return times

    def _round_times(self) -> list[float]:
        """Times that span the life of the system, or failing that of its typical block."""
        if TIME_FORMULA not in self._features:
            trial = histories.pilot(Lives(self._simulator, self._by_state), _PILOT_STEPS, 3)
            if trial is not None and trial.columns[LIFE, 0] > 0:
                ended = trial.runs - trial.columns[IS_ENDLESS, 0]
                return round_times(trial.columns[LIFE, 0] / ended)
            blocks = filter(ages, self._features.blocks)
            lives = {block.life for block in blocks if isinstance(block.life, Distribution)}
            medians = [life.time_at(np.log([2.0]))[0] for life in lives]
            if finite := [each for each in medians if 0 < each < math.inf]:
                return round_times(float(np.median(finite)))
        raise time_needed(self._study.model)

    def _add_static_points(self, times: list[float]) -> None:
        def read(time: float, point: static.StaticPoint, tally: Tally) -> None:
            works, fails = point.read(tally)
            estimates = {"reliability": works, "unreliability": fails, "hazard": None}
            for position in positions[time]:
                self._answer.points[position] |= with_intervals(estimates)
            runs = tally.runs * (rare.PARTICLES if point.is_rare else 1)
            self._answer.runs = max(self._answer.runs, runs)

        positions: dict[float, list[int]] = {}
        for position, time in enumerate(times):
            positions.setdefault(time, []).append(position)
            self._answer.points[position] |= with_intervals(
                dict.fromkeys(["reliability", "unreliability", "hazard"])
            )
        points = static.static_points(self._study, np.array(list(positions)), self._goal)
        for time, point in zip(positions, points, strict=True):
            self.readers[point.experiment] = partial(read, time, point)
        if rare_times := [f"{t:g}" for t, p in zip(positions, points, strict=True) if p.is_rare]:
            self._answer.notes.append(rare.note(rare_times if self._has_time else []))

    def _add_points(self, times: list[float]) -> None:
        answer = self._answer
        rising = times if self._phases else sorted(set(times))
        column = {time: position for position, time in enumerate(rising)}
        names = {"reliability": "reliability", "unreliability": "unreliability"}
        if self._by_state:
            names = {"reliability": "availability", "unreliability": "unavailability"}
        watched_names = list(names.values())
        more, missing = [], {"hazard": None}
        if self._features.is_repairable:
            missing["failure_frequency"] = None
            more = ["availability", "unavailability"]
            watched_names += more
            more += ["mean_availability", "mean_unavailability", "failures"]
        if THREE_STATE in self._features and not self._phases:
            more += ["open", "short"]
        names |= {name: name for name in more}

        def watched(tally: Tally) -> list[Estimate]:
            seen = [histories.point_estimates(tally, point) for point in range(len(rising))]
            mean = [seen[-1]["mean_unavailability"]] if PROOF_TEST in self._features else []
            # An estimate of 0 at time 0 is usually the true value, and would never get precise.
            return mean + [
                each[name]
                for time, each in zip(rising, seen, strict=True)
                for name in watched_names
                if time or each[name].value
            ]

        def read(tally: Tally) -> None:
            answer.runs = tally.runs
            for position, (time, point) in enumerate(zip(times, answer.points, strict=True)):
                seen = histories.point_estimates(tally, position if self._phases else column[time])
                if self._phases:
                    point["phase"] = self._study.model.phases[position].name
                point |= with_intervals({name: seen[key] for name, key in names.items()} | missing)
            if PROOF_TEST in self._features and rising[-1] > 0:
                self._read_tests(histories.point_estimates(tally, len(rising) - 1), rising[-1])

        job = AtTimes(self._simulator, rising)
        self.readers[histories.point_experiment(job, self._goal, watched)] = read

    def _read_tests(self, last: dict[str, Estimate], time: float) -> None:
        pfd, hours = last["mean_unavailability"], time * HOURS_IN[self._answer.time_unit]
        estimates = {"pfd_avg": pfd, "pfh": last["failures"].times(1 / hours)}
        vars(self._answer).update(with_intervals(estimates))
        if sil_band(pfd.low) == sil_band(pfd.high):
            self._answer.sil_band = sil_band(pfd.value)
        else:
            self._answer.unavailable["sil_band"] = say(
                "the interval of PFDavg spans more than one band; narrow it with {$precision}"
            )

    def _add_life(self, allowance: float) -> None:
        if not self._depends_on_time:
            raise UnsupportedError(say("nothing depends on time; give blocks a rate or a life"))
        is_plain = self._is_static and TIME_FORMULA not in self._features and not self._by_state
        if is_plain and static.may_last_for_ever(self._study):
            # However unlikely that is, it makes the mean infinite, and no run need meet it.
            vars(self._answer).update(with_intervals({"mttf": histories.ENDLESS}))
            return

        def read(tally: Tally) -> None:
            if tally.is_cut_short:
                self._answer.unavailable["mttf"] = histories.TOO_LONG
                return
            vars(self._answer).update(with_intervals({"mttf": histories.mean_life(tally)}))
            if histories.has_heavy_tail(tally):
                self._answer.notes.append(
                    say(
                        "A few very long lives carry the MTTF, so it may lie well above its "
                        "interval, or be infinite."
                    )
                )
            if tally.runs != self._answer.runs:
                self._answer.notes.append(
                    say_count(
                        "The MTTF comes from {count:,} run of its own.",
                        "The MTTF comes from {count:,} runs of its own.",
                        tally.runs,
                    )
                )

        job = Lives(self._simulator, self._by_state)
        self.readers[histories.life_experiment(job, self._goal, allowance)] = read

    def _add_steady(self, allowance: float) -> None:
        start, end = steady_window(self._study.model, self._study.structure)

        def read(tally: Tally) -> None:
            estimates = histories.steady_estimates(tally, end - start)
            year = HOURS_IN["y"] / HOURS_IN[self._answer.time_unit]
            estimates["downtime_per_year"] = estimates["unavailability"].times(year)
            spells = dict.fromkeys(name for name in ("mtbf", "mut", "mdt") if name not in estimates)
            self._answer.steady = with_intervals(estimates | spells)
            self._answer.unavailable |= dict.fromkeys(
                spells, say("no failure was seen in the long run")
            )
            self._answer.notes.append(
                say(
                    "The long run is the average from {start:.3g} to {end:.3g} {time_unit} in "
                    "each of {runs:,} runs.",
                    start=start,
                    end=end,
                    time_unit=self._answer.time_unit,
                    runs=tally.runs,
                )
            )

        job = AtTimes(self._simulator, [end], start)
        self.readers[histories.steady_experiment(job, self._goal, allowance)] = read
