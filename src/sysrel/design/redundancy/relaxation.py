"""A lower bound for a whole search, so that a stopped search can report its gap.

Take any probabilities q0 for the parts, and let w be the probability that a part is failed given
that the system is. By Jensen's inequality, whatever the structure,

    log Q >= log Q0 + the sum over the parts of w log(q / q0) + (1 - w) log(r / r0).

The right side is a sum over the parts, so Lagrange multipliers bound it within the limits. Any mean
of such inequalities also holds. Each new q0 is the mean of the best designs so far.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sysrel.design.goals import Goal, chances_at, risk_of
from sysrel.design.multipliers import multipliers_for
from sysrel.design.options import Options
from sysrel.numerics.arrays import Array

_ROUNDS = 200
_ROUNDING = 1e-9


def floors(
    parts: list[Options],
    caps: Array,
    goal: Goal,
    evaluate: Callable[[Array, Array], tuple[Array, Array, Array]],
) -> Iterator[float]:
    """Floors for `goal`, usually rising. `evaluate` gives R, Q and the importances."""
    if min(min(part.works.min(), part.fails.min()) for part in parts) <= 0:
        return
    logs = [np.log(np.column_stack([part.fails, part.works])) for part in parts]
    most = np.sum([part.use.max(axis=0) for part in parts], axis=0)
    aim = 0 if goal.minimizes_cost else -1
    centre = np.array([each[len(each) // 2, 0] for each in logs])
    weights, constant = np.zeros((len(parts), 2)), 0.0
    for turn in range(1, _ROUNDS + 1):
        q0, r0 = np.exp(centre), -np.expm1(centre)
        _, system, birnbaum = (each[..., 0] for each in evaluate(r0[:, None], q0[:, None]))
        if not (system > 0 and r0.min() > 0):
            return
        given = np.column_stack([q0 * (system + r0 * birnbaum), r0 * (system - q0 * birnbaum)])
        given /= system
        own = np.log(system) - (given * np.log(np.column_stack([q0, r0]))).sum()
        share = max(0.3, 1 / turn)
        weights += share * (given - weights)
        constant += share * (float(own) - constant)

        tables = [
            np.column_stack([part.use, each @ weight])
            for part, each, weight in zip(parts, logs, weights, strict=True)
        ]
        allowed = np.log(chances_at(np.array(goal.most_risk))[1]) - constant
        limits = np.append(np.minimum(caps, most), allowed)
        multipliers = multipliers_for(tables, limits, aim)[0]
        weighted = [table @ multipliers for table in tables]
        limits[aim] = 0
        floor = float(sum(each.min() for each in weighted) - multipliers @ limits)
        floor -= _ROUNDING * (1 + float(multipliers @ abs(limits)))
        if not goal.minimizes_cost:
            log_fails = np.array(min(floor + constant, 0.0))
            floor = float(risk_of(-np.expm1(log_fails), np.exp(log_fails)))
        yield floor
        best = np.array([each[cost.argmin(), 0] for each, cost in zip(logs, weighted, strict=True)])
        centre += (best - centre) / (turn + 2)
