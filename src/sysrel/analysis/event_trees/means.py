"""Warnings on a mean over time, where one clock serves both proof tests and a time to run."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from sysrel.analysis.study import Study
from sysrel.errors import listing
from sysrel.messages import say
from sysrel.model.outcomes import Outcome


def mean_notes(study: Study, time: float | None) -> list[str]:
    blocks = study.features.blocks
    tested = {each.name: each.proof_test.tests for each in blocks if each.proof_test is not None}
    if time is None or not tested:
        return []
    untested = [
        name for name, tests in tested.items() if time < min(each.interval for each in tests)
    ]
    running = [
        each.name
        for each in blocks
        if not each.is_repairable and getattr(each.life, "depends_on_time", False)
    ]
    short = say(
        "The mean covers less than one test interval of {names}, so it understates their "
        "unavailability. Give a {$time} of whole intervals.",
        names=listing(untested),
    )
    ageing = say(
        "The mean also takes the blocks that are never repaired ({names}) at every age up to "
        "{time:.10g} {unit}. If one must run for a set time after the initiating event, give it a "
        "fixed unreliability.",
        names=listing(running),
        time=time,
        unit=study.model.time_unit,
    )
    return [short] * bool(untested) + [ageing] * bool(running)


def with_mean_notes(study: Study, given: Mapping[str, Any]) -> Study:
    """For a question about an outcome that is `given` these arguments."""
    model = study.model
    time = model.mission_time if given.get("time") is None else given["time"]
    if not (given.get("mean") and isinstance(model.system, Outcome) and isinstance(time, Real)):
        return study
    notes = mean_notes(study, float(time))
    return study.of(replace(model, notes=(*model.notes, *notes))) if notes else study
