"""A second reading of the model file, as one Markov chain over the state of every part.

It shares no code with sysrel. It takes bare numbers, constant rates, and gamma lives of whole
shape, which it follows stage by stage.
"""

import itertools
import math
import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy.linalg
from chain_oracle import FullChain

DOWN, SHORT, HIDDEN, LOST = "down", "short", "hidden", "lost"
LIFE_KEYS = {"rate", "life", "reliability", "unreliability", "markov"}


class Part(NamedTuple):
    """One way in which `blocks` fail together. While it is sound, its status is its stage."""

    blocks: tuple
    rate: float = 0.0
    waiting: float = 0.0
    stages: int = 1
    repair: float = 0.0
    tests: tuple = ()
    short: float = 0.0
    at_start: float = 0.0
    graph: dict | None = None


class State(NamedTuple):
    status: tuple
    serving: tuple
    queue: tuple = ()


def names_in(expression):
    return re.findall(r"\b[A-Za-z_]\w*\b(?!\()", expression)


def holds(expression, works):
    """The value of `&`, `|`, `~`, `atleast` and `xor` over names."""
    values = {name: np.bool_(works(name)) for name in names_in(expression)}
    gates = {
        "atleast": lambda k, *members: np.bool_(sum(members) >= k),
        "xor": lambda *members: np.bool_(sum(members) % 2),
    }
    return bool(eval(_compiled(expression), gates, values))


@cache
def _compiled(expression):
    return compile(expression, "logic", "eval")


def connects(chains, passes):
    arcs = []
    for chain in chains:
        words = chain.split()
        for start, arrow, end in zip(words[::2], words[1::2], words[2::2], strict=False):
            arcs += [(start, end), (end, start)] if arrow == "--" else [(start, end)]
    reached = {"in"}
    while more := {end for start, end in arcs if start in reached and passes(end)} - reached:
        reached |= more
    return "out" in reached


class Reference:
    def __init__(self, model, *, system=None, environment=None, **settings):
        self.model, self.system = model, system or model["system"]
        self.values = {
            name: (each["uncertainty"]["low"] + each["uncertainty"]["high"]) / 2
            for name, each in model.get("parameters", {}).items()
        } | settings
        self.diagrams = model.get("diagrams", {})
        self.used = self.reached(self.system)
        self.groups = [name for name in self.used if "standby" in self._form(name)]
        self.parts, self.mode_ccf_events = self._parts(environment)

    def number(self, text):
        return float(eval(str(text), {}, self.values))

    def _form(self, name):
        form = self.diagrams.get(name, {})
        return {"logic": form} if isinstance(form, str) else form

    def reached(self, expression, serving=None):
        """The names under an expression; with `serving`, only those that are not waiting."""
        found, pending = {}, names_in(expression)
        while pending:
            found[name := pending.pop()] = None
            form = self._form(name)
            units = form.get("standby", [])
            if units and serving is not None:
                units = serving[self.groups.index(name)]
            texts = [form.get("logic", ""), form.get("switch", ""), *units]
            texts += [*form.get("network", []), *form.get("load_sharing", [])]
            pending += [each for each in names_in(" ".join(texts)) if each not in found]
        return [name for name in found if name in self.diagrams or name in self.model["blocks"]]

    def _parts(self, environment):
        there = self.model["environments"][environment] if environment else {}
        parts, mode_ccf_events, own = [], [], Counter()

        def data(name):
            block = self.model["blocks"][name]
            if (other := there.get("blocks", {}).get(name)) is None:
                return block, self.number(there.get("factor", 1))
            return {key: block[key] for key in block.keys() - LIFE_KEYS} | other, 1.0

        for group in self.model.get("common_cause", []):
            members, beta = group["members"], self.number(group["beta"])
            own.update(dict.fromkeys(members, beta))
            if struck := tuple(name for name in members if name in self.used):
                block, factor = data(members[0])
                tests = [data(name)[0].get("proof_test") for name in members]
                shock = self._ways(struck, block | {"dormant": "hot"}, factor, beta, tests)
                (mode_ccf_events if "short_fraction" in block else parts).extend(shock)
        for name in (name for name in self.used if name not in self.diagrams):
            block, factor = data(name)
            parts += self._ways((name,), block, factor, 1 - own[name], [block.get("proof_test")])
        return parts, mode_ccf_events

    def _ways(self, blocks, block, factor, share, tests):
        def get(key, default=0):
            return self.number(block.get(key, default))

        if "markov" in block:
            return [Part(blocks, rate=factor, graph=block["markov"])]
        if "rate" not in block and "life" not in block:
            failed = get("unreliability", 1 - get("reliability"))
            return [Part(blocks, at_start=share * failed, short=get("short_fraction"))]
        life = block.get("life", {})
        assert not life or factor == share == 1
        rate = 1 / self.number(life["scale"]) if life else get("rate")
        rate = factor * (rate * get("duty", 1) + get("off_rate") * (1 - get("duty", 1)))
        rate = share * (rate - get("cycle_rate") * math.log1p(-get("failure_per_cycle")))
        waiting = rate if block.get("dormant") == "hot" else factor * get("dormant_rate")
        repair = 1 / get("mttr") if "mttr" in block else 0.0
        part = Part(blocks, rate, waiting, life.get("shape", 1), repair, (), get("short_fraction"))
        if tests[0] is None:
            return [part]
        seen, found = get("diagnostic_coverage"), tests[0].get("coverage", 1)
        schedules = tuple((each.get("first", each["interval"]), each["interval"]) for each in tests)
        return [
            part._replace(rate=rate * each, waiting=waiting * each, **how)
            for each, how in [
                (seen if repair else 0, {}),
                ((1 - seen) * found, {"tests": schedules}),
                ((1 - seen) * (1 - found), {"repair": 0.0}),
            ]
            if each
        ]

    def evaluate(self, expression, state, block_works):
        def works(name):
            form = self._form(name)
            if "standby" in form:
                is_staffed = len(state.serving[self.groups.index(name)]) == form.get("active", 1)
                return is_staffed and block_works(None)
            if "load_sharing" in form:
                return sum(map(works, form["load_sharing"])) >= form.get("needed", 1)
            if "network" in form:
                free = ["in", "out", *form.get("junctions", [])]
                return connects(form["network"], lambda node: node in free or works(node))
            return holds(form["logic"], works) if form else block_works(name)

        return holds(expression, works)

    def _blocks_that(self, state, test):
        pairs = zip(self.parts, state.status, strict=True)
        return {name for part, status in pairs if test(part, status) for name in part.blocks}

    def conducts(self, state, expression=None):
        def is_open(part, status):
            if part.graph:
                return status not in part.graph["up"]
            return status in (DOWN, HIDDEN)

        failed = self._blocks_that(state, is_open)
        return self.evaluate(expression or self.system, state, lambda name: name not in failed)

    def is_shorted(self, state, expression=None):
        if not any(part.short for part in [*self.parts, *self.mode_ccf_events]):
            return False
        shorted = self._blocks_that(state, lambda _, status: status == SHORT)
        return self.evaluate(expression or self.system, state, shorted.__contains__)

    def works(self, state, expression=None):
        if state == LOST:
            return False
        return self.conducts(state, expression) and not self.is_shorted(state, expression)

    def start(self):
        serving = tuple(
            tuple(self.diagrams[name]["standby"][: self.diagrams[name].get("active", 1)])
            for name in self.groups
        )
        new = State(tuple(part.graph["start"] if part.graph else 0 for part in self.parts), serving)
        choices = [
            [(sound, 1 - q), (DOWN, q * (1 - part.short)), (SHORT, q * part.short)]
            for part, sound in zip(self.parts, new.status, strict=True)
            for q in [part.at_start]
        ]
        chances = Counter()
        for picked in itertools.product(*([c for c in each if c[1]] for each in choices)):
            status, weights = zip(*picked, strict=True)
            for state, chance in self._after(new, dict(enumerate(status))):
                chances[state] += chance * math.prod(weights)
        return chances

    def moves(self, state):
        for changes, rate in self._changes(state) if state != LOST else ():
            if rate:
                for following, chance in self._after(state, changes):
                    yield following, rate * chance

    def _changes(self, state):
        running = self.reached(self.system, state.serving)
        served = state.queue[: self.model.get("repair_crews")]
        for place, (part, status) in enumerate(zip(self.parts, state.status, strict=True)):
            if part.graph:
                for source, target, rate in part.graph["transitions"]:
                    yield {place: target}, part.rate * self.number(rate) * (source == status)
            elif isinstance(status, int):
                rate = part.rate if part.blocks[0] in running else part.waiting
                rate *= self._load(part, state)
                if status + 1 < part.stages:
                    yield {place: status + 1}, rate
                else:
                    yield {place: HIDDEN if part.tests else DOWN}, rate * (1 - part.short)
                    yield {place: SHORT}, rate * part.short
            elif status != HIDDEN and (place in served or "repair_crews" not in self.model):
                yield {place: 0}, part.repair
        for shock in self.mode_ccf_events:
            struck = [
                place
                for place, part in enumerate(self.parts)
                if part.blocks[0] in shock.blocks and state.status[place] == 0
            ]
            yield dict.fromkeys(struck, DOWN), shock.rate * (1 - shock.short)
            yield dict.fromkeys(struck, SHORT), shock.rate * shock.short

    def _load(self, part, state):
        is_own = part is [each for each in self.parts if part.blocks[0] in each.blocks][-1]
        for form in map(self._form, self.used):
            if is_own and part.blocks[0] in (units := form.get("load_sharing", [])):
                failed = sum(not self.works(state, unit) for unit in units)
                return self.number([1, *form["factors"]][min(failed, len(form["factors"]))])
        return 1.0

    def _after(self, before, changes):
        """The states that follow some changes of status, once spares have been called on."""
        status = tuple(changes.get(place, each) for place, each in enumerate(before.status))
        queue = ()
        if "repair_crews" in self.model:
            queue = tuple(
                place
                for place in dict.fromkeys([*before.queue, *changes])
                if status[place] in (DOWN, SHORT) and self.parts[place].repair
            )
        branches = [(State(status, before.serving, queue), 1.0)]
        for name in reversed(self.groups):
            branches = [
                (after, chance * share)
                for state, chance in branches
                for after, share in self._changeovers(name, before, state)
            ]
        return branches

    def _changeovers(self, name, before, state):
        place, form = self.groups.index(name), self.diagrams[name]
        active, success = form.get("active", 1), self.number(form.get("switch_success", 1))
        sound = [unit for unit in form["standby"] if self.works(state, unit)]
        kept = [unit for unit in state.serving[place] if unit in sound]
        tries = len(state.serving[place]) - len(kept)
        kept = (kept + [unit for unit in sound if not self.works(before, unit)])[:active]
        if "switch" in form:
            was, now = (self.works(each, form["switch"]) for each in (before, state))
            tries = now * (tries if was else active)
        spares = [unit for unit in sound if unit not in kept]
        for outcomes in itertools.product([True, False], repeat=min(tries, active - len(kept))):
            serving = list(state.serving)
            serving[place] = tuple(sorted(kept + spares[: sum(outcomes)]))
            if chance := math.prod(success if each else 1 - success for each in outcomes):
                yield state._replace(serving=tuple(serving)), chance

    def _flow(self, chances, duration, needed):
        """The chances some time later. What does not keep `needed` working is lost."""

        def kept(state):
            return state if needed is None or self.works(state, needed) else LOST

        start = Counter()
        for state, chance in chances.items():
            start[kept(state)] += chance
        chain = FullChain(start, lambda state: ((kept(s), r) for s, r in self.moves(state)))
        later = chain.start @ scipy.linalg.expm(chain.generator * duration)
        return dict(zip(chain.states, later, strict=True))

    def _tested(self, chances, places):
        after = Counter()
        for state, chance in chances.items():
            found = [place for place in places if state != LOST and state.status[place] == HIDDEN]
            changes = {place: DOWN if self.parts[place].repair else 0 for place in found}
            for following, share in self._after(state, changes) if found else [(state, 1)]:
                after[following] += chance * share
        return after

    def chances(self, end, needed=None, *, since=0.0, start=None):
        tests = {}
        for place, part in enumerate(self.parts):
            for first, interval in part.tests:
                for time in np.arange(first, end, interval).tolist():
                    tests.setdefault(time, []).append(place)
        chances = start or self.start()
        for time in sorted(time for time in tests if time >= since):
            chances = self._tested(self._flow(chances, time - since, needed), tests[time])
            since = time
        return self._flow(chances, end - since, needed)

    def chance(self, test, time):
        return sum(chance for state, chance in self.chances(time).items() if test(state))

    def availability(self, time, expression=None):
        return self.chance(lambda state: self.works(state, expression), time)

    def reliability(self, time):
        """The probability of not having been down."""
        return 1 - self.chances(time, self.system).get(LOST, 0.0)

    def mttf(self):
        return FullChain(self.start(), self.moves).mttf(self.works)

    def mission(self):
        """The reliability at the end of each phase."""
        phases = [{"system": self.system} | phase for phase in self.model["phases"]]
        whole = " & ".join(f"({phase['system']})" for phase in phases)
        chances, since, found = None, 0.0, []
        for phase in phases:
            now = Reference(
                self.model, system=whole, environment=phase.get("environment"), **self.values
            )
            end = since + self.number(phase["duration"])
            chances = now.chances(end, phase["system"], since=since, start=chances)
            found.append(1 - chances.get(LOST, 0.0))
            since = end
        return found
