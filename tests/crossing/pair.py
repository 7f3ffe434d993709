"""One feature, ready to be given to any command, with what the reference says of it."""

import json
import math
from functools import cached_property
from pathlib import Path

import yaml
from click.testing import CliRunner
from crossing.features import TIME
from crossing.reference import Reference, holds
from oracle import states

from sysrel.cli.root import root


class RefusedError(Exception):
    pass


def run(*arguments):
    result = CliRunner().invoke(root, list(map(str, arguments)), catch_exceptions=False)
    if result.exit_code == 2:
        assert not result.stdout
        raise RefusedError(result.stderr)
    assert result.exit_code == 0, result.output
    return result


class Pair:
    """It works in the current folder."""

    def __init__(self, feature):
        self.feature, self.model = feature, feature.model
        blocks = self.model["blocks"].values()
        self.has_data = all(blocks) and "design" not in self.model
        self.is_repairable = any({"mttr", "proof_test", "markov"} & set(each) for each in blocks)
        self.is_tested = any("proof_test" in each for each in blocks)
        self.has_modes = any("short_fraction" in each for each in blocks)
        self.modes = ["open", "short"] if self.has_modes else [None]
        # An Open-PSA top event is the probability of being failed, under the name unreliability.
        self.has_availability = self.is_repairable and not feature.file
        self.measure = "availability" if self.has_availability else "reliability"
        self.time = ("--time", TIME) if feature.file else ()

    def run(self, *arguments, model=None):
        name, text = self.feature.file or ("model.yaml", yaml.safe_dump(model or self.model))
        Path(name).write_text(text, "utf-8")
        return run(*arguments, name, *self.feature.options)

    def ask(self, *arguments, mode=None, model=None):
        extra = [*self.time, "--json", *(["--mode", mode] if mode else [])]
        return json.loads(self.run(*arguments, *extra, model=model).stdout)

    def reference(self, **options):
        if "--environment" in self.feature.options:
            options["environment"] = self.feature.options[1]
        return Reference(self.model, **options)

    def point(self, time=TIME, **options):
        """The probabilities that a point of `analyze` must hold."""
        reference = self.reference(**options)
        found = {self.measure: reference.availability(time)}
        if self.has_availability:
            found["reliability"] = reference.reliability(time)
        found |= {f"un{name}": 1 - value for name, value in found.items()}
        if self.has_modes:
            found["short"] = reference.chance(reference.is_shorted, time)
            found["open"] = reference.chance(lambda state: not reference.conducts(state), time)
        return found

    @cached_property
    def events(self):
        names = [*self.model["blocks"], *self.model.get("design", {}).get("slots", [])]
        return self.feature.events or {name: name for name in names}

    def survives(self, up, mode):
        """Whether the system is clear of that failure while just the events in `up` are."""
        if mode == "short":
            return not self._logic(self.events.keys() - up, self.feature.short_logic)
        return self._logic(up, self.feature.logic)

    def _logic(self, up, logic):
        if logic:
            return holds(logic, lambda name: list(self.events)[int(name[1:])] in up)
        return self._structure.evaluate(self.model["system"], None, up.__contains__)

    @cached_property
    def _structure(self):
        return Reference(self.model)

    def failures(self, mode):
        """Each independent event's probability."""
        reference = self.reference()

        def failure(what):
            if not isinstance(what, str):
                return -math.expm1(-what * TIME)
            if mode == "short":
                return reference.chance(lambda state: reference.is_shorted(state, what), TIME)
            return reference.chance(lambda state: not reference.conducts(state, what), TIME)

        return {name: failure(what) for name, what in self.events.items()}

    def failure(self, failures, mode):
        """The system's probability of failure, by trying every state of the events."""
        return sum(
            math.prod(1 - q if name in up else q for name, q in failures.items())
            for up in states(list(failures))
            if not self.survives(up, mode)
        )
