"""Dependent variables: a census of which ones are down together in simulated histories."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sysrel.analysis.evaluators.states import Conditionals, JointStates
from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.conditionals import unions_of_cuts
from sysrel.engine.splitting import Census
from sysrel.errors import UnsupportedError
from sysrel.messages import say, say_count
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.simulation import histories, splitting
from sysrel.simulation.assembly import assemble_variables
from sysrel.simulation.causes.sample import Sample
from sysrel.simulation.equilibrium import settled
from sysrel.simulation.estimates import steps_for
from sysrel.simulation.long_run import in_the_long_run
from sysrel.simulation.splitting import Looks
from sysrel.simulation.steering import Aim
from sysrel.simulation.warm_up import Windows

_BATCHES, _FEWEST_BATCHES_SEEN = 32, 8
# Student's t for the batches, and a little more, since a few branches may carry a sum.
_SCORE = 2.2
_EFFORT, _MOST_STEPS = 4.0, 4e8
_MOST_CELLS_OF_UNIONS, _CELLS_AT_ONCE = 30_000_000, 1 << 20


def by_census(study: Study, time: float, *, is_mean: bool = False) -> Sample:
    """At the time, or over all time up to it. Each variant leaves out one batch of histories."""
    assembly = assemble_variables(study.model, study.logic, [v.origin for v in study.variables])
    allowance = min(steps_for(study, _EFFORT), _MOST_STEPS)
    start = 0.0 if is_mean else time
    if time == END_OF_TIME:
        assembly, settling = settled(in_the_long_run(assembly))
        start, time = Windows(assembly, settling, allowance).for_splitting(allowance)
    aim = Aim("at", time) if start == time else Aim("over", time, start=start)
    looks = Looks([time], 0.0 if start == time else start)
    job = splitting.tuned(assembly, looks, [aim], allowance / 4) or splitting.plain(assembly, looks)
    watched = [*assembly.watched, assembly.plant.phases[0].works]
    trial = job.splitter.census(watched, start, 2000, int(allowance / _BATCHES), 0)
    if not trial.runs:
        raise UnsupportedError(histories.TOO_LONG)
    steps = trial.steps / trial.runs
    runs = max(1, int(allowance / _BATCHES / steps))
    batches = []
    for seed in range(1, _BATCHES + 1):
        checkpoint(say("simulating"), (seed - 1) / _BATCHES)
        batches.append(
            job.splitter.census(watched, start, runs, histories.patience(runs, steps), seed)
        )
        if batches[-1].runs < runs:
            raise UnsupportedError(histories.TOO_LONG)
    note = say_count(
        "The probabilities come from {count:,} simulated history, which branches towards failure.",
        "The probabilities come from {count:,} simulated histories, which branch towards failure.",
        runs * _BATCHES,
    )
    states = CensusStates(batches, len(study.variables))
    return Sample(states, _SCORE * (1 - 1 / _BATCHES) ** 0.5, [note, *assembly.notes])


class CensusStates(JointStates):
    """The last literal that the batches watched is the system's."""

    is_exact = False
    importance_notes = (
        say(
            "Q1 and Q0 are the probability of failure given that the block is down, and given "
            "that it is up. Where blocks share crews, a block also scores for being down while "
            "others keep the crews busy, so making it perfect may save less."
        ),
    )
    cut_notes = (
        say(
            "A set's probability is that of all its blocks being down at once, and not a product. "
            "For a set that was seldom seen, only the top of the interval means anything."
        ),
    )

    def __init__(self, batches: Sequence[Census], count: int) -> None:
        sizes = np.concatenate([each.sizes for each in batches])
        members = np.concatenate([each.down for each in batches])
        table = sparse.csr_array(
            (np.ones(len(members)), members, np.append(0, np.cumsum(sizes))),
            (len(sizes), count + 1),
        )
        weights = np.concatenate([each.weights for each in batches])
        places = np.repeat(np.arange(len(batches)), [len(each.sizes) for each in batches])
        by_batch = sparse.csr_array(
            (weights, (np.arange(len(weights)), places)), (len(weights), len(batches))
        )
        self._total = _without_each(by_batch.sum(axis=0))
        self._all_down = sparse.csc_array(table[:, :count])
        self._all_weights = by_batch
        is_failed = table[:, [count]].toarray()[:, 0] > 0
        self._down, self._weights = table[is_failed][:, :count], by_batch[is_failed]
        fails = _without_each((self._all_down.T @ by_batch).toarray()) / self._total
        super().__init__(Cases(np.maximum(1 - fails, 0), fails))

    def _share(self, by_batch: Array) -> Array:
        """NaN for what too few batches have seen."""
        is_seen = np.count_nonzero(by_batch, axis=-1)[..., None] >= _FEWEST_BATCHES_SEEN
        return np.asarray(np.where(is_seen, _without_each(by_batch) / self._total, np.nan))

    @quietly
    def conditionals(self, compiled: Compiled) -> Conditionals:
        works, fails, _ = self.cases
        of_system, with_each = self._weights.sum(axis=0), (self._down.T @ self._weights).toarray()
        failure = self._share(of_system)
        if np.isnan(failure[0]):
            raise UnsupportedError(say("too few of the simulated histories failed"))
        # What is left after a cancellation is only rounding.
        others = np.where(of_system - with_each > 1e-12 * of_system, of_system - with_each, 0.0)
        perfect = _without_each(others) / self._total / works
        failed = np.minimum(self._share(with_each) / fails, 1.0)
        return Conditionals(failure, perfect, failed, failed - perfect)

    def unions(self, compiled: Compiled, *, is_coherent: bool, steps: int | None) -> Array | None:
        states, count = self._down.shape
        if not is_coherent or (steps is not None and states * count > _MOST_CELLS_OF_UNIONS):
            return None
        total, stride = np.zeros((count, self._weights.shape[1])), max(1, _CELLS_AT_ONCE // count)
        for first in range(0, states, stride):
            down = np.ascontiguousarray(self._down[first : first + stride].toarray().T)
            found = unions_of_cuts(compiled, Cases(1 - down, down), is_coherent=True, steps=steps)
            if found is None:
                return None
            total += found @ self._weights[first : first + stride]
        return self._share(total)

    def together(self, down: Sequence[int], up: Sequence[int]) -> float:
        return float(self._by_batch(down, up).sum() / self._total[0])

    def of_set(self, down: Sequence[int], up: Sequence[int]) -> Array:
        """Its probability in each case, or NaN if it was seldom seen."""
        return self._share(self._by_batch(down, up))

    def _by_batch(self, down: Sequence[int], up: Sequence[int]) -> Array:
        table = self._all_down

        def having(row: int) -> Array:
            return np.asarray(table.indices[table.indptr[row] : table.indptr[row + 1]])

        states = having(down[0]) if down else np.arange(table.shape[0])
        for row in down[1:]:
            states = np.intersect1d(states, having(row), assume_unique=True)
        for row in up:
            states = np.setdiff1d(states, having(row), assume_unique=True)
        if not len(states):
            return np.zeros(self._all_weights.shape[1])
        return np.asarray(self._all_weights[states].sum(axis=0))


def _without_each(by_batch: Array) -> Array:
    """The total of the last axis, and then that total without each of its terms."""
    total = by_batch.sum(axis=-1, keepdims=True)
    return np.concatenate([total, np.maximum(total - by_batch, 0)], axis=-1)
