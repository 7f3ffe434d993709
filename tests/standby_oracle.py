"""Random standby groups, each with the full Markov chain that the manual's rules give it.

The numbers in the comments are those of the rules in docs/dependent-failures.md.
"""

from dataclasses import dataclass

import numpy as np
import oracle
from chain_oracle import FullChain

import sysrel as sr
from sysrel.distributions.base import Distribution


@dataclass(frozen=True)
class Undeclared(Distribution):
    """An exponential life that does not say so, and so goes by convolution."""

    rate: float

    def cumulative_hazard(self, times):
        return times * self.rate

    def hazard(self, times):
        return np.zeros_like(times) + self.rate


def random_group(rng, law, active=None, count=None, repaired=False):
    """The group, its chain, and whether it works in a state of that."""
    running, waiting, repair = {}, {}, {}

    def block():
        name = f"b{len(running)}"
        running[name], repair[name] = rng.uniform(0.5, 2), repaired * rng.uniform(1, 3)
        kind = rng.choice(["cold", "warm", "hot"])
        waiting[name] = {"cold": 0, "warm": rng.uniform(0.1, 0.4), "hot": running[name]}[kind]  # 2
        dormant = {"cold": None, "warm": law(waiting[name] or 1), "hot": "hot"}[kind]
        repair_time = law(repair[name]) if repaired else None
        return sr.Block(name, law(running[name]), dormant=dormant, repair=repair_time)

    count = count or rng.randint(2, 3)
    joins = [rng.choice([None, None, sr.series, sr.parallel]) for _ in range(count)]
    units = [join(block(), block()) if join else block() for join in joins]
    home = {b.name: n for n, unit in enumerate(units) for b in unit.parts or [unit]}
    switch = block() if rng.random() < 0.5 else None
    success, active = rng.choice([1, 0.7]), active or rng.randint(1, count - 1)

    def changeovers(tries, serving, spares):
        """Rules 3 and 4: the units in service after so many tries, with their chances."""
        if not tries or not spares:
            return [(serving, 1)]
        made = changeovers(tries - 1, serving | {spares[0]}, spares[1:])
        missed = changeovers(tries - 1, serving, spares)
        return [(s, p * success) for s, p in made] + [(s, p * (1 - success)) for s, p in missed]

    def moves(state):
        before, serving = state
        for name in running:
            in_use = name not in home or home[name] in serving
            rate = (running if in_use else waiting)[name] if name in before else repair[name]
            up = before ^ {name}
            sound = [n for n in range(count) if oracle.works(units[n], up)]
            kept = serving.intersection(sound)
            tries = len(serving) - len(kept)  # 1
            if len(kept) < active:  # 5
                kept |= {n for n in sound if not oracle.works(units[n], before)}
            if switch is not None and switch.name not in up:  # 3
                tries = 0
            elif switch is not None and switch.name not in before:  # 6
                tries = active - len(kept)
            for after, chance in changeovers(tries, kept, [n for n in sound if n not in kept]):
                yield (up, after), rate * chance

    group = sr.standby(units, switch=switch, switch_success=success, active=active)
    chain = FullChain({(frozenset(running), frozenset(range(active))): 1.0}, moves)
    return group, chain, lambda state: len(state[1]) == active
