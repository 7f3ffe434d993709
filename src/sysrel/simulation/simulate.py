"""All that can be estimated of a system by Monte Carlo."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from types import MappingProxyType

from sysrel.analysis.study import Study
from sysrel.errors import LimitError, ModelError, Problems
from sysrel.messages import message_of, say, say_count
from sysrel.model.features import DYNAMIC, FIXED_AVAILABILITY
from sysrel.numerics.checks import check_count, check_positive
from sysrel.numerics.seeds import chosen_seed
from sysrel.simulation.answer import Simulation
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.fixed_availability import keep_availabilities
from sysrel.simulation.plan import sections_for
from sysrel.simulation.subject import Subject
from sysrel.simulation.workers import open_pool, run

_MOST_RUNS, _MOST_WORKERS = 10**15, 4096
_FEW_FAILURES = 10


def simulate(
    study: Study,
    times: float | Iterable[float] | None,
    *,
    runs: int | None,
    precision: float | None,
    seed: int | None,
    phases: bool,
    workers: int | None,
    scheduler: str | Executor | None,
) -> Simulation:
    _check_options(runs, precision, workers, scheduler)
    goal = Goal(runs and int(runs), precision)
    return carry_out(study, times, goal, chosen_seed(seed), phases, workers, scheduler)


def carry_out(
    study: Study,
    times: float | Iterable[float] | None,
    goal: Goal,
    seed: int,
    phases: bool = False,
    workers: int | None = None,
    scheduler: str | Executor | None = None,
    levels: Mapping[str, float] = MappingProxyType({}),
) -> Simulation:
    model, runs, precision = study.model, goal.runs, goal.precision
    answer = Simulation(
        system="mission" if phases else study.name,
        title=model.title,
        time_unit=model.time_unit,
        seed=seed,
        notes=study.mission_notes if phases else study.notes,
    )
    if phases or DYNAMIC.isdisjoint(study.features):
        sections = sections_for(Subject(study, answer, goal, phases, levels), times)
    else:
        from sysrel.simulation.dynamic_trees import tree_sections

        sections = tree_sections(study, answer, goal, levels, times)
    schedules = [section.rounds() for section in sections]
    begun: list[list[Experiment]] = [[] for _ in sections]
    stop = None
    try:
        with open_pool(workers, scheduler) as pool:
            while any(due := [next(each, []) for each in schedules]):
                for so_far, more in zip(begun, due, strict=True):
                    so_far += more
                run([each for some in due for each in some], answer.seed, pool)
    except (KeyboardInterrupt, LimitError) as error:
        # Ctrl-C ends a question that did not ask for a simulation.
        is_unasked = goal.steps and isinstance(error, KeyboardInterrupt)
        if is_unasked or all(each.tally is None for each in begun[0]):
            raise
        stop = message_of(error) or say("it was interrupted")

    for section, experiments in zip(sections, begun, strict=True):
        if stop and not section.has_runs(experiments):
            answer.unavailable[section.name] = say(
                "the work was stopped before it had a batch of runs"
            )
        section.read()
    if stop is not None:
        answer.is_complete = False
        answer.notes.insert(0, say("These are the estimates so far: {reason}.", reason=stop))
    elif not goal.steps and any(each.falls_short() for some in begun for each in some):
        answer.is_complete = False
        answer.notes.insert(0, _shortfall(runs, precision))
    elif precision is None and _has_few_failures(answer):
        answer.notes.append(
            say("Few runs failed; {$precision} goes on until the interval is tight.")
        )
    if not phases and FIXED_AVAILABILITY in study.features:
        keep_availabilities(answer)
    return answer


def _check_options(
    runs: int | None, precision: float | None, workers: int | None, scheduler: object
) -> None:
    problems = Problems()
    for name, count, most in ("runs", runs, _MOST_RUNS), ("workers", workers, _MOST_WORKERS):
        with problems.at(None):
            if count is not None:
                check_count(name, count, 1, most)
    with problems.at(None):
        if precision is not None:
            check_positive("precision", precision)
            if precision >= 1:
                raise ModelError(
                    say(
                        "precision is {precision:g}; give a fraction such as 0.05 or 5%",
                        precision=precision,
                    )
                )
    if not isinstance(scheduler, str | Executor | None) or scheduler == "":
        problems.add(
            say(
                "scheduler is {scheduler}; give the address of one, or an Executor",
                scheduler=repr(scheduler),
            )
        )
    problems.raise_any()


def _shortfall(runs: int | None, precision: float | None) -> str:
    if runs is None:
        return say(
            "Not every estimate reached the precision {precision:g} since it would take too long; "
            "to go on all the same, allow enough with {$runs}.",
            precision=precision,
        )
    return say_count(
        "Not every estimate reached the precision {precision:g} within {count:,} run; allow more.",
        "Not every estimate reached the precision {precision:g} within {count:,} runs; allow more.",
        runs,
        precision=precision,
    )


def _has_few_failures(answer: Simulation) -> bool:
    """Splitting may have made the interval tight all the same."""
    return all(
        point["unreliability"] * answer.runs < _FEW_FAILURES
        and point["unreliability_interval"][0] <= point["unreliability"] * 0.6
        for point in answer.points
    )
