"""The Markov chain of blocks that wait for parts and crews, or stand while the system is down."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sysrel.analysis.plant.coupling import Coupling, PoolFigures, pool_figures
from sysrel.analysis.plant.mixture import Mixture, certain_states
from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.work import Span
from sysrel.model.model import Model
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.solvers.markov.chain import Indices, chain_of, too_many_states
from sysrel.solvers.markov.solver import Solver
from sysrel.solvers.upkeep.base import FREQUENCY
from sysrel.solvers.upkeep.laws import fixed_time
from sysrel.solvers.variables import Variable

_MOST_STATES = 6000
_UP, _FOR_PART, _FOR_CREW, _DELAY, _REPAIR, _DEAD = range(6)
_INSTANT = float("inf")


class _Unit(NamedTuple):
    rate: float
    stages: dict[int, float] | None
    """The rates of those of the delay and the repair that take time. None if it is not repaired."""
    pool: str | None
    priority: float


class _State(NamedTuple):
    stages: tuple[int, ...]
    queue: tuple[int, ...]
    """The units that wait, in order of failure."""
    orders: tuple[int, ...]


def _rate(span: Span | None) -> float | None:
    if fixed_time(span) == 0:
        return _INSTANT
    return span.constant_rate if isinstance(span, Distribution) else None


def _unit(variable: Variable, model: Model, why: str) -> _Unit:
    block = variable.origin
    if isinstance(block, Block) and not (block.maintenance or block.proof_test):
        life, pool = block.calendar_life, model.spare_pools.get(block.spare or "")
        rate = life.constant_rate if isinstance(life, Distribution) else None
        delay, repair = _rate(block.delay), _rate(block.repair)
        lead = 1.0 if pool is None else _rate(pool.lead_time)
        if not (rate is None or delay is None or repair is None or lead in (None, _INSTANT)):
            stages = {k: v for k, v in ((_DELAY, delay), (_REPAIR, repair)) if v != _INSTANT}
            priority = _INSTANT if block.priority is None else block.priority
            return _Unit(rate, None if block.repair is None else stages, block.spare, priority)
    raise NoExactMethodError(
        say(
            "{why}, which needs a state graph; that takes only plain blocks with constant rates, "
            "also of delay and of delivery, unlike {name}",
            why=why,
            name=variable.name,
        )
    )


class _Solved(NamedTuple):
    solver: Solver
    values: Array
    """A case for each set of units that are down."""
    case_of: Indices
    pools: dict[str, Array]
    """By state: the rates of all demands and of those met at once, who waits, and the shelf."""


class Queues(Coupling):
    def __init__(
        self,
        model: Model,
        variables: Mapping[int, Variable],
        why: str,
        works: Callable[[Sequence[bool]], bool] | None = None,
    ) -> None:
        """With `works`, which takes whether each unit is down, none fails while the system is."""
        self.members = list(variables)
        self._units = [_unit(each, model, why) for each in variables.values()]
        names = dict.fromkeys(unit.pool for unit in self._units if unit.pool)
        self._pools = [model.spare_pools[name] for name in names]
        self._pool_of = {pool.name: place for place, pool in enumerate(self._pools)}
        self._crews = model.repair_crews or len(self._units)
        self._runs = cache(works) if works else lambda _: True
        if works is None and 2 ** len(self._units) > _MOST_STATES:
            raise too_many_states(_MOST_STATES)

    def _served(self, stages: list[int], queue: list[int], orders: Sequence[int]) -> _State:
        """After the free crews have taken what they can."""
        units = self._units
        while sum(stage in (_DELAY, _REPAIR) for stage in stages) < self._crews:
            if not (ready := [unit for unit in queue if stages[unit] == _FOR_CREW]):
                break
            queue.remove(unit := min(ready, key=lambda each: units[each].priority))
            stages[unit] = min(units[unit].stages or [_UP])
        # An order that no later event looks at would only multiply the states.
        if self._crews >= len(units):
            queue.sort(key=lambda each: units[each].pool or "")
        elif not self._pools:
            queue.sort(key=lambda each: units[each].priority)
        return _State(tuple(stages), tuple(queue), tuple(orders))

    def _moves(self, state: _State, rates: Array) -> Iterator[tuple[_State, float]]:
        runs = self._runs(tuple(map(bool, state.stages)))
        for place, (unit, stage) in enumerate(zip(self._units, state.stages, strict=True)):
            stages, queue, orders = map(list, state)
            if stage in (_DELAY, _REPAIR) and unit.stages:
                stages[place] = _REPAIR if stage == _DELAY and _REPAIR in unit.stages else _UP
                yield self._served(stages, queue, orders), unit.stages[stage]
            elif stage == _UP and runs and rates[place]:
                stages[place] = _DEAD if unit.stages is None else _FOR_CREW
                queue += [place] * (unit.stages is not None)
                if unit.pool is not None:
                    orders[own := self._pool_of[unit.pool]] += 1
                    if orders[own] > self._pools[own].stock:
                        stages[place] = _FOR_PART
                yield self._served(stages, queue, orders), rates[place]
        for place, pool in enumerate(self._pools):
            if count := state.orders[place]:
                stages, queue, orders = map(list, state)
                orders[place] -= 1
                for each in queue:
                    if stages[each] == _FOR_PART and self._units[each].pool == pool.name:
                        stages[each] = _FOR_CREW
                        break
                yield self._served(stages, queue, orders), count * (_rate(pool.lead_time) or 0.0)

    def _explored(self, perfect: int | None) -> _Solved:
        rates = np.array([unit.rate for unit in self._units], float)
        rates *= [member != perfect for member in self.members]
        states = [_State((_UP,) * len(rates), (), (0,) * len(self._pools))]
        number, moves = {states[0]: 0}, []
        for source, state in enumerate(states):
            if not source % 256:
                checkpoint(say("exploring a state graph"))
            for target, rate in self._moves(state, rates):
                if number.setdefault(target, len(states)) == len(states):
                    states.append(target)
                moves.append((source, number[target], rate))
            if len(states) > _MOST_STATES:
                raise too_many_states(_MOST_STATES)
        is_down = np.array([state.stages for state in states]) != _UP
        kinds, case_of = np.unique(is_down, axis=0, return_inverse=True)
        running = np.array([self._runs(tuple(each)) for each in kinds.tolist()])
        values = certain_states(kinds.T.astype(float), rates[:, None] * running)
        pools = {}
        for place, pool in enumerate(self._pools):
            left = pool.stock - np.array([state.orders[place] for state in states])
            is_member = np.array([unit.pool == pool.name for unit in self._units])
            demands = (is_member @ values[FREQUENCY])[case_of.ravel()]
            pools[pool.name] = np.array(
                [demands, demands * (left > 0), (-left).clip(0), left.clip(0)]
            )
        chain = chain_of([1.0, *[0.0] * (len(states) - 1)], [True] * len(states), moves)
        return _Solved(Solver(chain), values, case_of.ravel(), pools)

    @once
    def _solved(self) -> _Solved:
        return self._explored(None)

    @property
    def values(self) -> Array:
        return self._solved.values

    def at(self, times: Array) -> tuple[Array, dict[str, Array]]:
        """By time and case, the weights of `values`; and the mean stock on each shelf."""
        chances = self._solved.solver.means_at(times)
        shelves = {name: chances @ table[3] for name, table in self._solved.pools.items()}
        return _by_case(self._solved, chances), shelves

    def mixture(self, perfect: int | None = None) -> Mixture:
        solved = self._solved if perfect is None else self._explored(perfect)
        weights = _by_case(solved, solved.solver.means_at(np.array([END_OF_TIME])))[0]
        return Mixture(self.members, range(len(self.members)), solved.values, weights, 0 * weights)

    def pools(self) -> dict[str, PoolFigures]:
        chances = self._solved.solver.means_at(np.array([END_OF_TIME]))[0]
        return {
            k: pool_figures(*(table @ chances).tolist()) for k, table in self._solved.pools.items()
        }


def _by_case(solved: _Solved, chances: Array) -> Array:
    order = np.argsort(solved.case_of, kind="stable")
    starts = np.flatnonzero(np.diff(solved.case_of[order], prepend=-1))
    return np.add.reduceat(chances[:, order], starts, axis=1)
