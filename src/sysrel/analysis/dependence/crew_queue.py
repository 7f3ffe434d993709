"""The joint probabilities of variables that wait for the same repair crews."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sysrel.analysis.dependence.mixtures import (
    column_of,
    over_patterns,
    set_given,
    side_by_side,
    with_patterns,
)
from sysrel.analysis.evaluators.states import Conditionals, JointStates
from sysrel.budget import require_memory
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.conditionals import unions_of_cuts
from sysrel.lowering.independent import DynamicModule, lower_independent
from sysrel.lowering.lower import untangled
from sysrel.messages import say
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Constant, Structure, rewrite
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.dynamic_module import queue_rates
from sysrel.solvers.markov.chain import Indices
from sysrel.solvers.markov.coupled import explored
from sysrel.solvers.markov.rules import Rules
from sysrel.solvers.markov.solver import SMALL, Solver


class Queue:
    """The Markov chain of the variables that need a crew. The others stay independent.

    Interchangeable blocks form a class, and the chain only counts how many of a class are down. So
    one pattern of variables that are down stands for all its permutations within the classes.
    """

    def __init__(self, model: Model, structure: Structure) -> None:
        apart = untangled(model, structure)
        origins = [variable.origin for variable in lower_independent(apart).variables]
        self.rows = [
            row
            for row, origin in enumerate(origins)
            if any(block.repair is not None for block in blocks_in(origin).values())
        ]
        queueing = [origins[row] for row in self.rows]
        others = set(origins).difference(queueing)

        def opened(node: Structure) -> Structure:
            origin = node.variable.origin if isinstance(node, DynamicModule) else node
            return Constant(True) if origin in others else origin

        root = rewrite([apart], opened)[apart]
        rates = queue_rates(root)
        rules = Rules(root, rates, model.repair_crews, queueing)
        chain, _, works, _ = explored(rules, until_failure=False)
        self.size = chain.size

        patterns: dict[bytes, int] = {}
        self._pattern_of = np.array(
            [patterns.setdefault(row.tobytes(), len(patterns)) for row in ~works], np.int64
        )
        self.down = np.frombuffer(b"".join(patterns), bool).reshape(len(patterns), -1).T
        """A row for each of `rows`, a column a pattern."""

        blocks = list(rates)
        class_of: dict[Structure, int] = {
            blocks[number]: kind for kind, alike in enumerate(rules.alike) for number, _ in alike
        }
        classes: dict[object, list[int]] = {}
        for place, origin in enumerate(queueing):
            classes.setdefault(class_of.get(origin, origin), []).append(place)
        self.classes = [[self.rows[place] for place in each] for each in classes.values()]
        self.counts = np.array([self.down[each].sum(axis=0) for each in classes.values()])
        """How many of each class are down in each pattern."""
        self._solver = Solver(chain, _sums_by(self._pattern_of, len(patterns)))

    def chances(self, times: Array) -> Array:
        """A row a time, a column a pattern."""
        require_memory(8 * len(times) * self.down.shape[1], say("solving a state graph"))
        return self._solver.means_at(times)


def _sums_by(pattern_of: Indices, count: int) -> Array:
    if len(pattern_of) <= SMALL:
        return np.eye(count)[pattern_of]
    from scipy import sparse

    size = len(pattern_of)
    table: Array = sparse.csr_array((np.ones(size), (np.arange(size), pattern_of)), (size, count))
    return table


class QueueStates(JointStates):
    """A queue at some times. Of the `cases` given, only the rows that do not queue are read."""

    importance_notes = (
        say(
            "Blocks wait for the same crews, so Q1 and Q0 are the unavailability given that the "
            "block is down, and given that it is up. A block also scores for being down while "
            "others keep the crews busy, so making it perfect may save less."
        ),
    )
    cut_notes = (
        say(
            "Blocks wait for the same crews, so a set's probability is that of all its blocks "
            "being down at once, and not a product."
        ),
    )
    path_notes = (
        say(
            "Blocks wait for the same crews, so a set's probability is that of all its blocks "
            "being up at once, and not a product."
        ),
    )

    def __init__(self, queue: Queue, cases: Cases, times: Array) -> None:
        self._queue, self._chances = queue, queue.chances(times)
        self.chain_size, self.is_exact = queue.size, queue.size <= SMALL
        self._class_of = {row: kind for kind, rows in enumerate(queue.classes) for row in rows}
        chosen = np.arange(len(cases.reliability)) if cases.rows is None else cases.rows
        works, fails = cases.reliability[chosen], cases.unreliability[chosen]
        for rows, count in zip(queue.classes, queue.counts, strict=True):
            works[rows] = self._chances @ (1 - count / len(rows))
            fails[rows] = self._chances @ (count / len(rows))
        super().__init__(Cases(works, fails))
        self._known: dict[object, float] = {}

    @quietly
    def conditionals(self, compiled: Compiled) -> Conditionals:
        queue, columns = self._queue, []
        for column, chances in enumerate(self._chances):
            case = column_of(self.cases, column)
            found, failures = over_patterns(compiled, case, queue.rows, queue.down, chances)
            for rows, count in zip(queue.classes, queue.counts, strict=True):
                halves = chances * (len(rows) - count), chances * count
                perfect, failed = (float(half @ failures / half.sum()) for half in halves)
                for row in rows:
                    set_given(found, row, perfect, failed)
            columns.append(found)
        return side_by_side(columns)

    def unions(self, compiled: Compiled, *, is_coherent: bool, steps: int | None) -> Array | None:
        queue, total = self._queue, np.zeros_like(self.cases.reliability)
        for column, chances in enumerate(self._chances):
            for some, cases in with_patterns(column_of(self.cases, column), queue.rows, queue.down):
                unions = unions_of_cuts(compiled, cases, is_coherent=is_coherent, steps=steps)
                if unions is None:
                    return None
                total[:, column] += unions @ chances[some]
        for rows in queue.classes:
            total[rows] = total[rows].mean(axis=0)
        return total

    def together(self, down: Sequence[int], up: Sequence[int]) -> float:
        class_of, (works, fails, _) = self._class_of, self.cases
        apart = [fails[row, 0] for row in down if row not in class_of]
        apart += [works[row, 0] for row in up if row not in class_of]
        key = tuple(
            tuple(sorted([class_of[row] for row in rows if row in class_of])) for rows in (down, up)
        )
        if key not in self._known:
            self._known[key] = self._drawn(*map(Counter, key))
        return float(math.prod(sorted(apart), start=self._known[key]))

    def _drawn(self, down: Counter[int], up: Counter[int]) -> float:
        """Given how many of a class are down, which they are is a draw without replacement."""
        chances = self._chances[0].copy()
        for kind in sorted(down | up):
            size, count = len(self._queue.classes[kind]), self._queue.counts[kind]
            for drawn in range(down[kind]):
                chances *= (count - drawn) / (size - drawn)
            for drawn in range(up[kind]):
                chances *= (size - count - drawn) / (size - down[kind] - drawn)
        return min(float(chances.sum()) + 0.0, 1.0)
