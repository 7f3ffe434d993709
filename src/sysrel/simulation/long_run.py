"""The steady state of a repaired plant, as an average over a window after a warm-up."""

import math
from collections.abc import Hashable, Iterator

from sysrel.engine import plant
from sysrel.engine.logic import TRUE
from sysrel.engine.plant import Hazard
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.features import PLANT, PROOF_TEST
from sysrel.model.model import HOURS_IN
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.simulation import histories, splitting
from sysrel.simulation.answer import with_intervals
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.contest import Contest
from sysrel.simulation.equilibrium import settled
from sysrel.simulation.experiment import Experiment
from sysrel.simulation.histories import AtTimes, Estimates
from sysrel.simulation.splitting import Looks, weighted_mean
from sysrel.simulation.steering import Aim
from sysrel.simulation.subject import Section, Subject, longest_outage
from sysrel.simulation.tally import Estimate, Tally, ratio
from sysrel.simulation.warm_up import Windows, is_restored, not_settling, wears

_USUAL_RUNS, _FEWEST_RUNS, _USUAL_SHARE = 100, 10, 0.25
_UNSEEN = 3.7
_CERTAIN = 100.0


def in_the_long_run(assembly: Assembly) -> Assembly:
    """The plant with each part that is never restored dead from the start, as it will be.

    That is left to the warm-up where the order of failures has lasting effects.
    """
    built = assembly.plant
    [phase] = built.phases
    lost = [n for n, part in enumerate(phase.parts) if wears(part) and not is_restored(part)]
    in_order = {n for contact in built.contacts if contact.parts[1:] for n in contact.parts}
    uncertain = [g for g in built.standbys if g.switch_works != TRUE or g.switch_success < 1]
    if uncertain:
        in_order |= assembly.in_standby()
    dead = {}
    for number in lost:
        part = phase.parts[number]
        if number in in_order:
            waits = built.in_service[number] != TRUE
            if waits and any(len(group.units) > group.active + 1 for group in uncertain):
                raise not_settling(assembly.name_of(number))
        elif assembly.simulator.ages_at([part.life], _CERTAIN)[0] < END_OF_TIME:
            dead[number] = part._replace(life=Hazard(), dormant=Hazard(), dead_at_start=1.0)
    return assembly.with_parts(dead)


class LongRun(Section):
    name = "steady"

    def __init__(self, subject: Subject, allowance: float) -> None:
        self._is_plant = not PLANT.isdisjoint(subject.features)
        if PROOF_TEST in subject.features and not self._is_plant:
            raise UnsupportedError(
                say("under proof tests the availability keeps rising and falling")
            )
        self._subject, self._allowance, goal = subject, allowance, subject.goal
        self.assembly, settling = settled(in_the_long_run(subject.assembly))
        self._windows = Windows(self.assembly, settling, allowance)
        start, end = self.window = self._split_window = self._windows.plain()
        job, steps = AtTimes(self.assembly.simulator, [end], start), self._windows.steps_to(end)
        if steps * _FEWEST_RUNS > allowance:
            raise UnsupportedError(histories.TOO_LONG)
        self._longest = longest_outage(self.assembly)
        most = min(goal.most_runs(steps, _FEWEST_RUNS), int(allowance / steps))
        if goal.precision is None:
            # Each run holds many cycles, so a part of the allowance is enough.
            most = min(most, max(_USUAL_RUNS, int(_USUAL_SHARE * allowance / steps)))
        plain = Experiment(
            "steady", job, steps, most, goal, lambda t: _watched(self._plain(t)), _FEWEST_RUNS
        )
        self._contest = Contest(plain, self._rival, goal)

    def rounds(self) -> Iterator[list[Experiment]]:
        return self._contest.rounds()

    def _rival(self, _: list[Hashable]) -> Experiment | None:
        goal = self._subject.goal
        allowance = goal.for_splitting(self._allowance)
        start, end = self._split_window = self._windows.for_splitting(allowance)
        aims = [Aim("over", end, start=start)]
        job = splitting.tuned(self.assembly, Looks([end], start), aims, allowance)
        if job is None:
            return None
        return splitting.split_experiment(
            "steady", job, goal, allowance, lambda tally: _watched(self._split(tally))
        )

    def _plain(self, tally: Tally) -> Estimates:
        window = self.window[1] - self.window[0]
        longest = min(self._longest, window)
        seen = histories.point_estimates(tally, 0, longest / window)
        planned = tally.mean(
            plant.SHARE_PLANNED, longest / window * bool(self.assembly.inventory.held)
        )
        outages = tally.mean_count(plant.OUTAGES)
        found = _steady(tally, window, seen["mean_unavailability"], seen["failures"], outages)
        found["planned_unavailability"] = planned
        if mdt := found.get("mdt"):
            unseen = _UNSEEN * longest / float(tally.total[plant.OUTAGES])
            found["mdt"] = mdt._replace(high=mdt.value + math.hypot(mdt.high - mdt.value, unseen))
        return found

    def _split(self, tally: Tally) -> Estimates:
        down = weighted_mean(tally, plant.SHARE_DOWN, 1.0)
        failures, outages = (weighted_mean(tally, c) for c in (plant.FAILURES, plant.OUTAGES))
        return _steady(
            tally, self._split_window[1] - self._split_window[0], down, failures, outages
        )

    def read(self) -> None:
        answer, plain, rival = self._subject.answer, self._contest.plain, self._contest.rival
        if plain is None or (tally := plain.tally) is None:
            return
        found = self._plain(tally)
        if rival and rival.tally:
            split = self._split(rival.tally)
            if split["unavailability"].width < found["unavailability"].width:
                planned = [
                    found["planned_unavailability"],
                    weighted_mean(rival.tally, plant.SHARE_PLANNED, 1.0),
                ]
                found = split | {
                    "planned_unavailability": min(planned, key=lambda each: each.width)
                }
                tally = rival.tally
            elif split["failure_frequency"].width < found["failure_frequency"].width:
                # Outages that take no time have only a frequency.
                found |= {k: v for k, v in split.items() if k in ("failure_frequency", "mtbf")}
        if not self.assembly.inventory.held:
            found["outage_frequency"] = found["failure_frequency"]
        if not self._is_plant:
            del found["planned_unavailability"], found["outage_frequency"]
        year = HOURS_IN["y"] / HOURS_IN[answer.time_unit]
        found["downtime_per_year"] = found["unavailability"].times(year)
        spells = dict.fromkeys(name for name in ("mtbf", "mut", "mdt") if name not in found)
        answer.steady = with_intervals(found | spells)
        answer.unavailable |= dict.fromkeys(spells, say("no failure was seen in the long run"))
        start, end = self.window if tally is plain.tally else self._split_window
        span = {"start": start, "end": end, "time_unit": answer.time_unit}
        self._subject.add_note(
            say(
                "The long run is the average from {start:.3g} to {end:.3g} {time_unit} in each of "
                "{runs:,} runs.",
                runs=tally.runs,
                **span,
            )
            if tally is plain.tally
            else say(
                "The long run is the average from {start:.3g} to {end:.3g} {time_unit} in each of "
                "{runs:,} runs, by splitting.",
                runs=tally.runs,
                **span,
            )
        )


def _watched(found: Estimates) -> dict[Hashable, Estimate]:
    return {name: found[name] for name in ("unavailability", "failure_frequency")}


def _steady(
    tally: Tally, window: float, down: Estimate, failures: Estimate, outages: Estimate
) -> Estimates:
    """From each run's share of time down, its failures and its outages, within the window."""
    frequency = outages.times(1 / window)
    estimates = {
        "availability": down.complement(),
        "unavailability": down,
        "failure_frequency": failures.times(1 / window),
        "outage_frequency": frequency,
    }
    if failures.value:
        estimates["mtbf"] = estimates["failure_frequency"].reciprocal()
    if not outages.value:
        return estimates
    of_share, of_count, of_sum = (
        float(tally.spread[column]) / tally.runs / max(1, tally.runs - 1)
        for column in (plant.SHARE_DOWN, plant.OUTAGES, plant.SHARE_AND_OUTAGES)
    )
    covariance = (of_sum - of_share - of_count) / 2
    evidence = min(tally.runs, round(tally.total[plant.OUTAGES] / tally.largest[plant.OUTAGES]))

    def mean_spell(share: float, sign: int) -> Estimate:
        if not share:
            return Estimate(0.0, 0.0, math.inf)
        variance = of_share / share / share + of_count / outages.value / outages.value
        variance -= 2 * sign * covariance / share / outages.value
        return ratio(share / frequency.value, variance, evidence)

    return estimates | {
        "mut": mean_spell(1 - down.value, -1),
        "mdt": mean_spell(down.value, 1),
    }
