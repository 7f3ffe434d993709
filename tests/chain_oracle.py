"""Markov chains over every state, with nothing lumped or factored, solved by SciPy or mpmath."""

import numpy as np
import scipy.linalg

import sysrel as sr


class FullChain:
    """`moves(state)` yields (next state, rate), and `start` maps states to their chances."""

    def __init__(self, start, moves):
        self.states, edges = list(start), []
        number = {state: place for place, state in enumerate(self.states)}
        for source, state in enumerate(self.states):
            for target, rate in moves(state):
                if rate and number.setdefault(target, len(number)) == len(self.states):
                    self.states.append(target)
                if rate:
                    edges.append((source, number[target], rate))
        self.generator = np.zeros((len(number),) * 2)
        for source, target, rate in edges:
            self.generator[source, target] += rate
            self.generator[source, source] -= rate
        self.start = np.array([start.get(state, 0.0) for state in self.states])

    def where(self, holds):
        return np.array([bool(holds(state)) for state in self.states])

    def chance(self, holds, time):
        return self.start @ scipy.linalg.expm(self.generator * time) @ self.where(holds)

    def frequency(self, works, time):
        up = self.where(works)
        now = self.start @ scipy.linalg.expm(self.generator * time)
        return now[up] @ self.generator[np.ix_(up, ~up)].sum(axis=1)

    def reliability(self, works, time):
        up = self.where(works)
        return (self.start[up] @ scipy.linalg.expm(self.generator[np.ix_(up, up)] * time)).sum()

    def mttf(self, works):
        up = self.where(works)
        return self.start[up] @ np.linalg.solve(-self.generator[np.ix_(up, up)], np.ones(up.sum()))


def repaired(name, rate, repair_rate, **more):
    return sr.Block(name, sr.Exponential(rate), repair=sr.Exponential(repair_rate), **more)


def queue_chain(rates, crews):
    """A state is the failed blocks in their order of failure."""

    def moves(queue):
        for name, (rate, _) in rates.items():
            if name not in queue:
                yield (*queue, name), rate
        for name in [each for each in queue if rates[each][1]][:crews]:
            yield tuple(each for each in queue if each != name), rates[name][1]

    return FullChain({(): 1.0}, moves)
