"""Random dynamic fault trees, and their Markov chain written straight from the manual's rules."""

import itertools
import math
import random
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


class Event(NamedTuple):
    rate: float = 0.0
    dorm: float = 0.0
    phases: int = 1
    prob: float | None = None


class Tree(NamedTuple):
    """A gate comes after its inputs. A dependency is (probability, trigger, dependents)."""

    events: dict
    gates: dict
    dependencies: list
    restrictions: list
    top: str

    def text(self, shuffle=None):
        lines = [f"toplevel {self.top};"]
        for name, e in self.events.items():
            life = f"lambda={e.rate} phases={e.phases}" if e.prob is None else f"prob={e.prob}"
            lines.append(f"{name} {life} dorm={e.dorm};")
        for name, (kind, inputs) in self.gates.items():
            if shuffle and kind.startswith("vot"):
                inputs = shuffle.sample(inputs, len(inputs))
            lines.append(f"{name} {kind} {' '.join(inputs)};")
        lines += [f"r{n} {kind} {' '.join(e)};" for n, (kind, e) in enumerate(self.restrictions)]
        for n, (chance, trigger, dependents) in enumerate(self.dependencies):
            lines.append(f"d{n} pdep={chance} {trigger} {' '.join(dependents)};")
        return "\n".join(lines)

    def under(self, *names, through_spares=True):
        found = list(names)
        for name in found:
            kind, inputs = self.gates.get(name, ("", ()))
            if kind != "wsp" or through_spares:
                found += [each for each in inputs if each not in found]
        return found


def random_tree(seed, size=6):
    """Spare gates take events and modules that do not overlap, and may share their spares."""
    rng = random.Random(seed)
    tree = Tree({}, {}, [], [], "top")
    names = (f"n{number}" for number in itertools.count())

    def event():
        name, kind = next(names), rng.random()
        rate = rng.choice([0.5, 1.0, 1.0, 2.0])
        tree.events[name] = Event(rate, rng.choice([0, 0.5, 1]))
        if kind < 0.1:
            tree.events[name] = Event(prob=rng.choice([0, 0.3, 1]))
        elif kind < 0.17:
            tree.events[name] = Event(rate, rng.choice([0, 1]), 2)
        return name

    def gate(inputs, name=None):
        kinds = ["pand", "por", "pand-excl", "por-excl", *[f"vot{rng.randint(1, len(inputs))}"] * 6]
        tree.gates[name := name or next(names)] = rng.choice(kinds), inputs
        return name

    def unit():
        kind = rng.random()
        return event() if kind < 0.7 else gate([event(), event()]) if kind < 0.9 else spare_gate()

    def spare_gate():
        first = unit()
        if not spares or rng.random() < 0.5:
            spares.append(unit())
        inputs = [first, *rng.sample(spares, rng.randint(1, min(2, len(spares))))]
        tree.gates[name := next(names)] = "wsp", inputs
        return name

    spares, pool = [], []
    while len(tree.events) < size or len(pool) < 2:
        pool.append(spare_gate() if rng.random() < 0.35 else event())
    if rng.random() < 0.25:
        pool.append(rng.choice([each for each in tree.events if each not in pool] or pool[:1]))
    pool = list(dict.fromkeys(pool))
    loose = list(pool)
    for _ in range(rng.randint(0, 3)):
        inputs = rng.sample(pool if rng.random() < 0.5 or len(loose) < 3 else loose, 2)
        pool.append(gate(inputs))
        loose = [*(each for each in loose if each not in inputs), pool[-1]]
    gate(loose, "top")
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
        trigger = event() if rng.random() < 0.4 else rng.choice([*tree.events, *tree.gates])
        is_any = rng.random() < 0.3 or len(tree.events) < 3
        among = [*tree.events, *tree.gates] if is_any else list(tree.events)
        tree.dependencies.append(
            (rng.choice([1, 1, 0.4]), trigger, rng.sample(among, rng.randint(1, 3)))
        )
    for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
        members = rng.sample([*tree.events, *tree.gates], rng.randint(2, 3))
        tree.restrictions.append((rng.choice(["seq", "seq", "mutex"]), members))
    return tree


class State(NamedTuple):
    failed: frozenset
    safe: frozenset
    using: tuple
    claimed: frozenset
    awake: frozenset
    stages: tuple
    drawn: frozenset
    firing: frozenset


class Oracle:
    def __init__(self, tree):
        self.tree = tree
        self.spares = [name for name, (kind, _) in tree.gates.items() if kind == "wsp"]
        units = {unit for name in self.spares for unit in tree.gates[name][1]}
        modules = {unit: self._module(unit) for unit in units}
        with_top = self._module(tree.top)
        self.is_overlapping = any(
            (modules[a] & modules[b]) - set(self.spares) and not {a, b} <= with_top
            for a, b in itertools.combinations(units, 2)
        )
        self.wakers = {
            name: [] if name in with_top else [unit for unit in units if name in modules[unit]]
            for name in (*tree.events, *self.spares)
        }
        held = [e for kind, members in tree.restrictions for e in members[kind == "seq" :]]
        self.held = set(tree.under(*held))

    def _module(self, name):
        found = [name]
        for each in (each for each in found if each not in self.spares):
            found += [e for e in self.tree.gates.get(each, ("", ()))[1] if e not in found]
            found += [
                gate
                for gate, (kind, inputs) in self.tree.gates.items()
                if kind != "wsp" and each in inputs and gate not in found
            ]
        return set(found)

    def runs(self, name, awake):
        return not self.wakers[name] or any(unit in awake for unit in self.wakers[name])

    def woken(self, using, awake):
        for _ in self.spares:
            awake |= {u for g, u in zip(self.spares, using, strict=True) if self.runs(g, awake)}
        return awake

    def step(self, state, names):
        """None if a restriction forbids it."""
        failed, safe, claimed = {*state.failed, *names}, set(state.safe), set(state.claimed)
        using = dict(zip(self.spares, state.using, strict=True))
        for name, (kind, inputs) in self.tree.gates.items():
            down = [each in failed for each in inputs]
            is_tie = sum(each in failed - state.failed for each in inputs) > 1
            if kind == "wsp":
                if using[name] in failed:
                    using[name] = next((e for e in inputs if e not in failed | claimed), None)
                    claimed.add(using[name])
                fails = using[name] is None
            elif kind.startswith("vot"):
                fails = sum(down) >= int(kind[3:])
            else:
                in_order = down == sorted(down, reverse=True) if "pand" in kind else down[0]
                if any(down) and (not in_order or (is_tie and "excl" in kind)):
                    safe.add(name)
                fails = name not in safe and (all(down) if "pand" in kind else down[0])
            if fails:
                failed.add(name)
        for kind, members in self.tree.restrictions:
            down = [each in failed for each in members]
            if sum(down) > 1 if kind == "mutex" else down != sorted(down, reverse=True):
                return None
        now = tuple(using.values())
        return state._replace(
            failed=frozenset(failed),
            safe=frozenset(safe),
            using=now,
            claimed=frozenset(claimed),
            awake=self.woken(now, state.awake),
        )

    def settled(self, state, dependencies):
        """The states, with their chances, once all dependents that can fail have."""
        if self.tree.top in state.failed:
            return [("failed", 1.0)]
        for number, (chance, trigger, _) in enumerate(dependencies):
            if number not in state.drawn and (trigger is None or trigger in state.failed):
                quiet = state._replace(drawn=state.drawn | {number})
                ways = (quiet, 1 - chance), (quiet._replace(firing=state.firing | {number}), chance)
                return [(s, p * q) for w, p in ways if p for s, q in self.settled(w, dependencies)]
        for number in sorted(state.firing):
            for name in dependencies[number][2]:
                if name not in state.failed and (after := self.step(state, [name])):
                    return self.settled(after, dependencies)
        return [(state, 1.0)]

    def unreliability(self, times):
        events, none = self.tree.events, frozenset()
        drawn = [name for name, event in events.items() if event.prob]
        late = [(events[name].prob, None, [name]) for name in drawn if name in self.held]
        dependencies, drawn = (
            late + self.tree.dependencies,
            [e for e in drawn if e not in self.held],
        )
        self.late = len(late)
        using = tuple(self.tree.gates[name][1][0] for name in self.spares)
        new = State(none, none, using, frozenset(using), self.woken(using, none), (), none, none)
        numbers, start, moves = {"failed": 0}, {}, []
        for falls in itertools.product([False, True], repeat=len(drawn)):
            down = list(itertools.compress(drawn, falls))
            chance = math.prod(events[e].prob if e in down else 1 - events[e].prob for e in drawn)
            for state, share in self.settled(self.step(new, down), dependencies):
                number = numbers.setdefault(state, len(numbers))
                start[number] = start.get(number, 0) + chance * share
        states = list(numbers)
        for source, state in enumerate(states):
            for name, event in events.items() if source else ():
                rate = event.rate * (1 if self.runs(name, state.awake) else event.dorm)
                if not rate or name in state.failed or not (after := self.step(state, [name])):
                    continue
                outcomes = [(state._replace(stages=tuple(sorted((*state.stages, name)))), 1.0)]
                if state.stages.count(name) + 1 == event.phases:
                    outcomes = self.settled(after, dependencies)
                for target, share in outcomes:
                    if target not in numbers:
                        numbers[target] = len(states)
                        states.append(target)
                    moves += [
                        (numbers[target], source, rate * share),
                        (source, source, -rate * share),
                    ]
        rows, columns, rates = zip((0, 0, 0.0), *moves, strict=True)
        matrix = sparse.csc_array((rates, (rows, columns)), shape=(len(states),) * 2)
        initial = np.array([start.get(number, 0.0) for number in range(len(states))])
        return [expm_multiply(matrix * time, initial)[0] for time in times]
