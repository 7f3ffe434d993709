"""From a question about maintenance or tests to its plan."""

import math
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from sysrel.analysis.measures.availability import mean_pair
from sysrel.analysis.measures.gaps import Estimator
from sysrel.analysis.plant.assumptions import AT_FIRST_IN_STEP
from sysrel.analysis.study import Study, as_times
from sysrel.design.criterion import check_target
from sysrel.design.long_run import long_run_of
from sysrel.design.maintenance.answer import FIGURES, MaintenancePlan
from sysrel.design.maintenance.intervals import longest_factor, stretched
from sysrel.design.maintenance.plans import (
    Goal,
    Task,
    adopted,
    due_of,
    planned,
    without_waiting,
    work_of,
)
from sysrel.design.maintenance.search import Search
from sysrel.errors import ModelError, NoExactMethodError, UnsupportedError, listing, unknown
from sysrel.messages import say
from sysrel.model import features as has
from sysrel.model.block import Block
from sysrel.results.titles import name_of
from sysrel.results.verdicts import Verdict

_System = TypeVar("_System")
GOALS = ("cost", "availability", "tests")
_JUST_LONGER = 1 + 1e-5


def goal_for(study: Study, goal: str | None, has_limit: bool) -> str:
    features = study.features
    if goal is None:
        if has_limit or (has.PROOF_TEST in features and has.MAINTENANCE not in features):
            return "tests"
        return "cost" if has.COSTS in features else "availability"
    if goal not in GOALS:
        raise ModelError(unknown(say("goal"), goal, GOALS))
    if has_limit and goal != "tests":
        raise ModelError(say("{$pfd} and {$time} belong to {$goal=tests}; leave them out"))
    return goal


def _free(study: Study, feature: has.Feature, keep: Collection[str]) -> list[Block]:
    blocks = study.model.blocks
    for name in keep:
        if name not in blocks:
            raise ModelError(unknown(say("block"), name, blocks))
    return [blocks[name] for name in study.features.names(feature) if name not in keep]


def _entry(works: Sequence[dict[str, Any]]) -> dict[str, Any]:
    first = {key: value for work in reversed(works) for key, value in work.items()}
    return first | {"works": list(works)} if len(works) > 1 else first


def best_plan(
    study: Study,
    as_system: Callable[[Study], _System],
    goal: str,
    keep: Collection[str],
    estimate: Estimator | None,
) -> MaintenancePlan[_System]:
    model, notes = study.model, list(study.notes)
    if not (blocks := _free(study, has.MAINTENANCE, keep)):
        message = say(
            "no block has maintenance that could be moved; give one a first guess, such as "
            "`maintenance: {{age: 1 y, duration: 8, cost: 100}}`"
        )
        raise ModelError(message, model.where)
    if goal == "cost" and has.COSTS not in study.features:
        raise ModelError(say("the model has no costs; give some, or ask for {$goal=availability}"))
    if has.NEGATION in study.features:
        raise UnsupportedError(
            say("under NOT or XOR an outage can do good; compare plans with {@analyze $sweep}")
        )
    simple = study
    if study.long_run.plant.tied:
        simple = without_waiting(study)
        notes.append(
            say(
                "The plan was chosen as if parts and crews were always at hand and blocks always "
                "aged. The figures are those of the model itself."
            )
        )
    tasks = [Task(b.name, place) for b in blocks for place in range(len(b.maintenance or ()))]
    search = Search(simple, aim := Goal(goal == "cost"), tasks)
    try:
        search.run()
    except NoExactMethodError as error:
        raise UnsupportedError(
            say(
                "plans cannot be ranked exactly, since {reason}; make the age a parameter, and "
                "compare estimates with {@analyze $sweep}",
                reason=error.reason,
            )
        ) from None
    # Six digits are more than a plan needs, and keep the written model readable.
    plan = {task: due and float(f"{due:.6g}") for task, due in search.plan.items()}
    chosen = study.of(adopted(model, planned(model, plan)))
    works: dict[str, list[dict[str, Any]]] = {}
    for task, due in plan.items():
        work = work_of(model, task)
        works.setdefault(task.block, []).append(
            {"age" if work.age else "interval": due, "before": due_of(work)}
        )
    if simple is study and aim.couples(study) and len(tasks) > 1:
        notes.append(
            say(
                "No change to one work betters this plan. Blocks that are alike keep one calendar, "
                "and their first times keep their proportions."
            )
        )
    if (
        sum(
            bool(due and work_of(model, t).age and work_of(model, t).duration)
            for t, due in plan.items()
        )
        > 1
    ):
        notes.append(AT_FIRST_IN_STEP)
    if search.unsolved:
        notes.append(
            say(
                "Some intervals of {names} have no exact method beside the other calendars, and "
                "were not tried.",
                names=listing(dict.fromkeys(search.unsolved)),
            )
        )
    loss = aim.loss(chosen if simple is study else simple.of(planned(simple.model, plan)))
    before, after = (_figures(each, estimate, notes) for each in (study, chosen))
    if simple is not study and _is_worse(before, after, goal):
        notes.append(
            say(
                "With the waiting counted, this plan is no better than the present one. Make the "
                "age a parameter, and compare plans with {@analyze $sweep}."
            )
        )
    return MaintenancePlan(
        chosen=as_system(chosen),
        title=model.title,
        goal=goal,
        time_unit=model.time_unit,
        blocks={name: _entry(each) for name, each in works.items()},
        notes=notes,
        _before=before,
        _after=after,
        _curves=search.every_curve(loss),
    )


def _is_worse(before: dict[str, float], after: dict[str, float], goal: str) -> bool:
    key, sign = ("cost_rate", 1) if goal == "cost" else ("availability", -1)
    return sign * (after.get(key, math.nan) - before.get(key, math.nan)) > 0


def _figures(study: Study, estimate: Estimator | None, notes: list[str]) -> dict[str, float]:
    try:
        found = long_run_of(study, estimate)
    except UnsupportedError as error:
        if (note := say("The long run has no figures: {reason}.", reason=error)) not in notes:
            notes.append(note)
        return {}
    return {key: found[key] for key in FIGURES if found.get(key) is not None}


def _limit_note(verdict: Verdict) -> str:
    name = say(
        "{measure} of {system}", measure=name_of(verdict["measure"]), system=verdict["system"]
    )
    return say(
        "Longer intervals would break this requirement: {name}.", name=verdict["label"] or name
    )


def longest_tests(
    study: Study,
    as_system: Callable[[Study], _System],
    keep: Collection[str],
    pfd: float | None,
    time: float | None,
    unmet: Callable[[Study], Sequence[Verdict]],
) -> MaintenancePlan[_System]:
    model, notes = study.model, list(study.notes)
    if not (blocks := _free(study, has.PROOF_TEST, keep)):
        others = (each for each in model.blocks.values() if each.name not in keep)
        if tested := [each.name for each in others if each.proof_test]:
            message = say(
                "the blocks with a proof test ({names}) are not in this system; choose theirs "
                "with {$system}",
                names=listing(tested),
            )
            raise ModelError(message, model.where)
        raise ModelError(say("no block has a proof test that could be moved"), model.where)
    if pfd is None and not model.requirements:
        raise ModelError(
            say("the tests have no limit to meet; give {$pfd}, or requirements in the model")
        )
    if pfd is None and time is not None:
        raise ModelError(say("the model's requirements have their own times; leave {$time} out"))
    if pfd is not None:
        check_target(pfd)
    time = model.mission_time if time is None else float(as_times(time))

    def pfd_of(variant: Study) -> float:
        if time is None:
            return variant.long_run.pair[1]
        return float(mean_pair(variant, np.array([time], float))[1][0])

    def meets(variant: Study) -> bool:
        return not unmet(variant) if pfd is None else pfd_of(variant) <= pfd

    with study.stating_errors(notes):
        factor = longest_factor(study, blocks, meets)
        chosen = study
        if not math.isinf(factor):
            chosen = study.of(adopted(model, stretched(model, blocks, factor)))
        is_known = pfd is not None or time is not None
        before, after = ({"pfd_avg": pfd_of(each)} if is_known else {} for each in (study, chosen))
    if math.isinf(factor):
        notes.append(say("The requirement holds however seldom the tests come, so they are kept."))
    elif len(blocks) > 1:
        notes.append(
            say("All of the intervals are stretched by one factor, {factor:.6g}.", factor=factor)
        )
    if pfd is None and len(model.requirements) > 1 and not math.isinf(factor):
        # A longer interval may have no exact value, and the plan stands without this note.
        with suppress(UnsupportedError):
            longer = study.of(stretched(model, blocks, factor * _JUST_LONGER))
            notes += dict.fromkeys(map(_limit_note, unmet(longer)))
    if time is None and pfd is not None:
        notes.append(say("With no time, PFDavg is the mean in the long run."))
    entries = {
        block.name: _entry(
            [
                {
                    "interval": None if math.isinf(factor) else test.interval * factor,
                    "before": test.interval,
                }
                for test in (block.proof_test.tests if block.proof_test else ())
            ]
        )
        for block in blocks
    }
    return MaintenancePlan(
        chosen=as_system(chosen),
        title=model.title,
        goal="tests",
        time_unit=model.time_unit,
        blocks=entries,
        notes=notes,
        _before=before,
        _after=after,
    )
