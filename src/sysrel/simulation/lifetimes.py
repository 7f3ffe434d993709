"""The mean time to the first failure: from whole lives, or else from the rate at which they end.

Once a repaired plant has forgotten its start, its reliability falls by the same factor in each
window of time. So splitting need only follow it to the end of one window.
"""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sysrel.engine import plant
from sysrel.engine import splitting as columns
from sysrel.engine.plant import NONE, Part
from sysrel.engine.sampling import flat_logic
from sysrel.errors import UnsupportedError
from sysrel.messages import message_of, say, say_count
from sysrel.model.features import NEGATION, TIME_FORMULA
from sysrel.simulation import histories, splitting, static
from sysrel.simulation.answer import with_intervals
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.contest import Contest
from sysrel.simulation.experiment import Experiment
from sysrel.simulation.histories import Lives
from sysrel.simulation.splitting import Looks, weighted_mean
from sysrel.simulation.steering import Aim
from sysrel.simulation.subject import Section, Subject
from sysrel.simulation.tally import Estimate, Tally
from sysrel.simulation.warm_up import Windows, is_restored, warm_up, wears

_NO_END = say(
    "some runs reach no failure within the work allowed, so the mean life is very long or "
    "infinite; allow more with {@simulate $runs}"
)


class _Tail(NamedTuple):
    """What happens up to the end of the warm-up, and the constant hazard after it."""

    failed: float
    time_lived: float
    mean_after: float


class Lifetimes(Section):
    name = "mttf"

    def __init__(self, subject: Subject, allowance: float) -> None:
        self._subject, self._allowance = subject, allowance
        if not subject.depends_on_time:
            raise UnsupportedError(say("nothing depends on time; give blocks a rate or a life"))
        self._window, self._why_not = (0.0, 0.0), _NO_END
        self._all_alive = 1.0
        self._is_endless, plain = _may_last_for_ever(subject), None
        if not self._is_endless:
            job = Lives(subject.assembly.simulator, subject.by_state)
            with suppress(UnsupportedError):
                plain = histories.life_experiment(job, subject.goal, allowance)
        self._contest = Contest(plain, self._rival, subject.goal, None if plain else ["mttf"])

    def has_runs(self, begun: list[Experiment]) -> bool:
        return self._is_endless or super().has_runs(begun)

    def rounds(self) -> Iterator[list[Experiment]]:
        return iter(()) if self._is_endless else self._contest.rounds()

    def _rival(self, _: list[Hashable]) -> Experiment | None:
        subject = self._subject
        if not subject.is_repairable:
            return None
        allowance = subject.goal.for_splitting(self._allowance)
        try:
            constant, fixed = _never_restored(subject)
            assembly = subject.assembly.with_parts(
                {number: part._replace(dead_at_start=0.0) for number, part in fixed.items()}
            )
            windows = Windows(assembly, warm_up(assembly, constant), allowance)
            self._window = windows.for_splitting(allowance)
        except UnsupportedError as error:
            self._why_not = say(
                "no run reached a failure in time, and {why}", why=message_of(error)
            )
            return None
        self._all_alive = math.prod(1 - part.dead_at_start for part in fixed.values())
        aims = [Aim("over", self._window[1])]
        if (job := splitting.tuned(assembly, Looks(self._window), aims, allowance)) is None:
            return None
        return splitting.split_experiment("mttf", job, subject.goal, allowance, self._watch)

    def _watch(self, tally: Tally) -> dict[Hashable, Estimate]:
        tails = self._tails(tally)
        means = [each.time_lived + (1 - each.failed) * each.mean_after for each in tails]
        if not tails:
            return {"mttf": Estimate(math.inf, 0.0, math.inf)}
        # A life that begins with a redundant block dead lasts from nothing to as long as others.
        return {"mttf": Estimate(means[0] * self._all_alive, means[1] * self._all_alive, means[2])}

    def _tails(self, tally: Tally) -> list[_Tail]:
        """The estimate, and the worst and the best that the intervals allow; or nothing."""
        (start, end), second = self._window, columns.SPLIT_COLUMNS
        in_window = weighted_mean(tally, second + columns.LATE_FIRST_FAILURES, 1.0)
        if not in_window.low > 0:
            return []
        failed, early, whole = (
            tally.mean(column)
            for column in (plant.HAS_FAILED, columns.SHARE_FAILED, second + columns.SHARE_FAILED)
        )
        tails = []
        for side in 0, 2, 1:
            lived = start * (1 - min(1.0, early[side]))
            later = max(0.0, end * (1 - min(1.0, whole[side])) - lived)
            tails.append(_Tail(min(1.0, failed[side]), lived, later / in_window[side]))
        return tails

    def read(self) -> None:
        answer, plain, rival = self._subject.answer, self._contest.plain, self._contest.rival
        found = histories.ENDLESS if self._is_endless else None
        if plain and plain.tally and not plain.tally.is_cut_short:
            found = histories.mean_life(plain.tally)
        if rival and rival.tally and (tails := self._tails(rival.tally)):
            self._read_lives(tails)
            split = self._watch(rival.tally)["mttf"]
            if found is None or split.width < found.width:
                found, plain = split, None
                self._subject.add_note(
                    say(
                        "For the MTTF, the system is followed by splitting to {end:.3g} {unit}, "
                        "and is taken to go on failing as it does after {start:.3g} {unit}.",
                        start=self._window[0],
                        end=self._window[1],
                        unit=answer.time_unit,
                    )
                )
        if found is None:
            answer.unavailable.setdefault("mttf", self._why_not)
            return
        vars(answer).update(with_intervals({"mttf": found}))
        if plain and plain.tally:
            self._note_lives(plain.tally)

    def _read_lives(self, tails: list[_Tail]) -> None:
        """The times at which the reliability falls to a level, where that is after the warm-up."""
        for text, level in self._subject.levels.items():
            if all(each.failed < 1 - level / self._all_alive for each in tails):
                # The levels that the lives with no dead block must fall to, as for the mean.
                of_alive = level / self._all_alive
                levels = of_alive, of_alive, max(1e-300, of_alive + 1 - 1 / self._all_alive)
                times = [
                    self._window[0] + each.mean_after * (math.log1p(-each.failed) - math.log(own))
                    for each, own in zip(tails, levels, strict=True)
                ]
                self._subject.answer.life |= with_intervals({text: Estimate(*times)})

    def _note_lives(self, tally: Tally) -> None:
        if histories.has_heavy_tail(tally):
            self._subject.add_note(
                say(
                    "A few very long lives carry the MTTF, so it may lie well above its interval, "
                    "or be infinite."
                )
            )
        if tally.runs != self._subject.answer.runs and not self._subject.goal.steps:
            self._subject.add_note(
                say_count(
                    "The MTTF comes from {count:,} run of its own.",
                    "The MTTF comes from {count:,} runs of its own.",
                    tally.runs,
                )
            )


def _works(assembly: Assembly, down: list[int]) -> bool:
    """Whether the guide works with only these parts down, and every changeover succeeding."""
    guide = assembly.guide
    no = np.zeros(guide.logic.variable_count)
    no[[*down, guide.first_phase]] = 1.0
    return not flat_logic(guide.logic).count_false(1 - no, no, 1, 0)


def _may_last_for_ever(subject: Subject) -> bool:
    """However unlikely that is, it makes the mean infinite, and no run need meet it."""
    if TIME_FORMULA in subject.features or NEGATION in subject.features:
        return False
    if subject.is_static:
        return static.may_last_for_ever(subject.study)
    built = subject.assembly.plant
    parts = built.phases[0].parts
    may_fail = [
        n for n, p in enumerate(parts) if wears(p) or p.graph != NONE or p.dead_at_start == 1
    ]
    is_simple = not built.contacts and all(group.switch_success for group in built.standbys)
    return is_simple and len(may_fail) < len(parts) and _works(subject.assembly, may_fail)


def _never_restored(subject: Subject) -> tuple[set[int], dict[int, Part]]:
    """Those that leave the system's hazard constant, and the redundant fixed probabilities."""
    assembly = subject.assembly
    lasting = {
        number: part
        for number, part in enumerate(assembly.plant.phases[0].parts)
        if not is_restored(part) and (wears(part) or 0 < part.dead_at_start < 1)
    }
    is_coherent = NEGATION not in subject.features and not assembly.plant.contacts
    alone = assembly.guide.single_points() if lasting and is_coherent else set()
    fixed = {n: part for n, part in lasting.items() if part.dead_at_start and n not in alone}
    if fixed and not is_coherent:
        raise UnsupportedError(
            say(
                "the fixed probability of '{name}' may make some lives far longer than others",
                name=assembly.name_of(next(iter(fixed))),
            )
        )
    constant = {n for n, part in lasting.items() if max(part.life.clock, part.dormant.clock) <= 0}
    return constant & alone, fixed
