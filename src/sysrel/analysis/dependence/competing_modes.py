"""Importance for one failure mode, where CCF events compete with the elements' own failures.

An event is that a block's own first failure, or a CCF event, has come by the time and is of that
mode. The events are independent, but an element takes the mode of the first one that strikes it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sysrel.analysis.dependence.mixtures import column_of, over_patterns, set_given, side_by_side
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.analysis.evaluators.states import Conditionals, States, conditionals
from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.engine.compiled import Cases, Compiled
from sysrel.errors import UnsupportedError
from sysrel.lowering.lower import Mode
from sysrel.lowering.modes import ccf_events_on_elements, fractions
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Structure
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.panels import gauss_rule
from sysrel.numerics.quadrature import no_convergence

_TOLERANCE = 1e-11
_MOST_HALVINGS = 7
_SPENT = 800.0
"""A cumulative hazard that nothing survives."""
_MOST_ELEMENTS = 16


class ModeLogic(NamedTuple):
    """The logic of `inputs` is false when the system has failed in this mode."""

    inputs: Inputs
    structure: Structure
    mode: Mode

    def life(self, row: int) -> Distribution:
        """Of failing in either mode."""
        origin = self.inputs.variables[row].origin
        assert isinstance(origin, Block)
        assert isinstance(origin.life, Distribution)
        return origin.life

    def shares(self, row: int) -> tuple[float, float]:
        """Of this mode, and of the other."""
        opened, shorted = fractions(self.inputs.variables[row])
        return (opened, shorted) if self.mode == "open" else (shorted, opened)


class CompetingStates(States):
    has_exact_conditionals = cuts_decide = False
    notes = (
        say(
            "An event is an own failure, or a shock, that has come in this mode. It counts even "
            "if its element had already failed in the other mode, and so stays in that."
        ),
    )
    importance_notes = (
        say(
            "Q1 and Q0 are the probability of the mode given that the event has come, and given "
            "that it has not; they are numeric, to about 8 digits. A cut's events may come too "
            "late to decide the mode, so Fussell-Vesely may pass 1."
        ),
    )
    cut_notes = (
        say(
            "A cut's probability is that all its events have come, which is at least the "
            "probability that they put the system in this mode."
        ),
    )

    def __init__(
        self, logic: ModeLogic, cases: Cases, times: Array, require_method: Callable[[], None]
    ) -> None:
        super().__init__(cases)
        self._logic, self._times, self._require_method = logic, times, require_method

    def conditionals(self, compiled: Compiled) -> Conditionals:
        self._require_method()
        inputs, structure, _ = self._logic
        row_of = {variable.name: row for row, variable in enumerate(inputs.variables)}
        struck = {
            row_of[event.block.name]: [row_of[name] for name in event.members if name in row_of]
            for event in ccf_events_on_elements(inputs.model, structure)
        }
        solver = (_OneCcfEvent if len(struck) == 1 else _SeveralCcfEvents)(self._logic, struck)
        times = enumerate(self._times.tolist())
        return side_by_side([solver.at(column_of(self.cases, n), time) for n, time in times])


class _OneCcfEvent:
    """Given when the CCF event came, and in which mode, the elements are independent."""

    def __init__(self, logic: ModeLogic, struck: dict[int, list[int]]) -> None:
        self._inputs = logic.inputs
        [(self._ccf_event, self._members)] = struck.items()
        self._same, self._other = logic.shares(self._ccf_event)
        self._lives = logic.life(self._ccf_event), logic.life(self._members[0])

    @quietly
    def at(self, case: Cases, time: float) -> Conditionals:
        spared, hit = (float(each[0]) for each in self._lives[0].pair(np.array([time])))
        case.reliability[self._ccf_event], case.unreliability[self._ccf_event] = 1.0, 0.0
        failure, *tables = conditionals(self._inputs.bdd, case)
        without_ccf = np.array([np.broadcast_to(failure, tables[0].shape), *tables])[:, :, 0]
        same, other = self._after_ccf_event(case, time)
        total = spared * without_ccf + hit * (self._same * same + self._other * other)
        found = Conditionals(np.asarray(total[0, 0]), *total[1:])
        missed = hit * self._other
        share = missed / (spared + missed) if missed else 0.0
        rest = spared / (spared + missed) if missed else 1.0
        set_given(
            found, self._ccf_event, rest * without_ccf[0, 0] + share * other[0, 0], same[0, 0]
        )
        return found

    def _hazards(self, time: float) -> tuple[float, float]:
        """The cumulative hazards of the CCF event and of a member, made finite in proportion."""
        ccf_event, own = (
            float(each.cumulative_hazard(np.array([time]))[0]) for each in self._lives
        )
        if math.isfinite(ccf_event + own):
            return ccf_event, own
        name = self._inputs.variables[self._members[0]].name
        group = next(each for each in self._inputs.model.common_cause if name in each.members)
        shares = group.shares()
        scale = _SPENT / min(share for share in shares.values() if share)
        return scale * float(shares[len(group.members)]), scale * float(shares[1])

    def _after_ccf_event(self, case: Cases, time: float) -> Array:
        """The mean of `_struck` over the time of a CCF event that is known to have come."""
        survived, failed = self._lives[1].pair(np.array([time]))
        if not self._lives[0].depends_on_time:
            return self._struck(case, survived, failed, np.ones(1))[..., 0]

        # Integrate over the time of the CCF event, as a share of the whole cumulative hazard.
        ccf_event, own = self._hazards(time)
        fastest = max(1.0, ccf_event + own * len(self._members))
        edges = np.append(0, np.geomspace(1 / fastest, 1, int(math.log(fastest) / 1.5) + 2))
        edges = np.unique(np.minimum(edges, _SPENT / max(ccf_event, _SPENT)))
        nodes, weights, _ = gauss_rule()
        height = ccf_event / -math.expm1(-ccf_event) if ccf_event else 1.0

        def panel(low: float, high: float) -> Array:
            checkpoint(say("finding importances"))
            points = low + (high - low) * (nodes + 1) / 2
            before = -np.expm1(-own * points)
            in_time = np.minimum(before / -math.expm1(-own), 1.0) if own else points
            chances = height * np.exp(-ccf_event * points) * weights * (high - low) / 2
            return self._struck(case, np.exp(-own * points), before, in_time) @ chances

        last = None
        for _ in range(_MOST_HALVINGS):
            total = np.asarray(sum(map(panel, edges[:-1], edges[1:])))
            # Each error is compared with its own value, or with a small share of Q0 and Q1.
            scale = total + 1e-4 * total.sum(axis=0) + 1e-280
            if last is not None and (np.abs(total - last) <= _TOLERANCE * scale).all():
                return total
            last, edges = total, np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
        raise no_convergence()

    def _struck(self, case: Cases, survived: Array, failed: Array, in_time: Array) -> Array:
        """The conditionals after a CCF event of the same mode, and after one of the other.

        A member had `survived` until the CCF event, or had `failed`. `in_time` is the probability
        that its own failure came before the CCF event, given that it came at all.
        """
        rows, same, other = self._members, self._same, self._other
        no_event = case.reliability[rows[0], 0]
        held = np.minimum(other * failed / no_event, 1.0) if no_event else 0 * failed
        tables = []
        for is_same in True, False:
            works, fails = (np.repeat(each, len(failed), axis=1) for each in case[:2])
            works[rows] = other * failed + survived * (not is_same)
            fails[rows] = same * failed + survived * is_same
            failure, *given = conditionals(self._inputs.bdd, Cases(works, fails))
            perfect, broken, birnbaum = given
            # These are conditional on the member's mode. Make them conditional on its own event.
            if is_same:
                perfect[rows] += (1 - held) * birnbaum[rows]
                birnbaum[rows] *= held
            else:
                birnbaum[rows] *= in_time
                broken[rows] = perfect[rows] + birnbaum[rows]
            tables.append([np.broadcast_to(failure, perfect.shape), *given])
        return np.array(tables)


class _SeveralCcfEvents:
    """The elements that CCF events tie together have a Markov chain, once for each event."""

    def __init__(self, logic: ModeLogic, struck: dict[int, list[int]]) -> None:
        from sysrel.analysis.dependence.element_chains import TiedElements, tied_together

        self._inputs, self._ccf_events = logic.inputs, list(struck)
        members = sorted({row for rows in struck.values() for row in rows})
        if len(members) > _MOST_ELEMENTS:
            raise UnsupportedError(
                say(
                    "importance under several shocks takes at most {most} three-state elements in "
                    "groups; keep one group at a time, or use {@cuts}",
                    most=_MOST_ELEMENTS,
                )
            )
        events = {row: [row] for row in members} | struck
        rates = {row: logic.life(row).constant_rate for row in events}
        if None in rates.values():
            raise UnsupportedError(
                say(
                    "importance under more than one shock needs constant rates for the "
                    "three-state elements in groups; keep one group at a time, or use {@cuts}"
                )
            )
        self._parts: list[tuple[list[int], TiedElements]] = []
        self._rows: list[int] = []
        for rows in tied_together(list(events.values())):
            acting = [row for row, reached in events.items() if reached[0] in rows]
            described = [
                ([rows.index(each) for each in events[row]], rates[row] or 0.0, logic.shares(row))
                for row in acting
            ]
            self._parts.append((acting, TiedElements(len(rows), described)))
            self._rows += rows

    @quietly
    def at(self, case: Cases, time: float) -> Conditionals:
        count = len(self._rows)
        down = (np.arange(1 << count) >> np.arange(count)[::-1, None] & 1).astype(bool)
        case.reliability[self._ccf_events], case.unreliability[self._ccf_events] = 1.0, 0.0
        joints = [part.patterns_at(time) for _, part in self._parts]
        whole = [joint[0].sum(axis=0) for joint in joints]
        found, failures = over_patterns(self._inputs.bdd, case, self._rows, down, _product(whole))
        for place, ((acting, _), joint) in enumerate(zip(self._parts, joints, strict=True)):
            for row, halves in zip(acting, joint, strict=True):
                perfect, failed = (
                    _product([*whole[:place], half / half.sum(), *whole[place + 1 :]]) @ failures
                    for half in halves
                )
                set_given(found, row, float(perfect), float(failed))
        return found


def _product(parts: list[Array]) -> Array:
    chances = np.ones(1)
    for part in parts:
        chances = np.outer(chances, part).ravel()
    return chances
