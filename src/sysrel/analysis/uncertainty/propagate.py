"""Draws the uncertain parameters, and sums up what becomes of the system."""

import math
from contextlib import nullcontext

import numpy as np

from sysrel.analysis.causes.point import check_mean
from sysrel.analysis.evaluators.bounded import FROM_BOUNDS
from sysrel.analysis.study import Study, check_one_time
from sysrel.analysis.uncertainty.answer import Spread
from sysrel.analysis.uncertainty.draws import Unknowns
from sysrel.analysis.uncertainty.evaluation import DrawEvaluator
from sysrel.analysis.uncertainty.shares import FEWEST_DRAWS, Shares
from sysrel.budget import checkpoint, require_memory
from sysrel.errors import ModelError
from sysrel.messages import joined, say
from sysrel.model.features import PLANT, PROOF_TEST
from sysrel.numerics.arrays import Array
from sysrel.numerics.checks import check_count
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.numerics.seeds import chosen_seed
from sysrel.numerics.sobol import sobol_points
from sysrel.parameters.substitution import parameters_in

_DEFAULT_RUNS, _DEFAULT_RUNS_ONE_BY_ONE = 10_000, 1024
_MOST_RUNS = 2**32
_MOST_CELLS, _LONGEST_STRETCH, _SHORTEST_STRETCH = 1 << 21, 1 << 14, 64
_NOTABLE_INTERACTION = 0.05


def propagate(
    study: Study,
    time: float | None,
    runs: int | None,
    seed: int | None,
    *,
    mean: bool = False,
    of: str | None = None,
) -> Spread:
    """`of` names a measure of a plant, which then stands in place of the probability."""
    if runs is not None:
        check_count("runs", runs, 2, _MOST_RUNS)
    seed, model = chosen_seed(seed), study.model
    if mean:
        check_mean(study, time)
    # The mission time may itself be uncertain.
    mission = model.mission_time if time is None and study.depends_on_time else None
    plant = (*model.spare_pools.values(), *((model.demand, model.costs) if of else ()))
    unknowns = Unknowns(study.whole, model.common_cause, mission, plant, *study.features.rules)
    if not unknowns.parameters:
        raise ModelError(
            say(
                "the system depends on no uncertain parameter; give one a spread, such as `lam: "
                "{{value: 1e-5, uncertainty: {{law: lognormal, error_factor: 3}}}}`"
            ),
            model.where,
        )
    if of is None:
        when = _time(study, time)
    elif mean:
        raise ModelError(say("give {$mean} or {$measure}, not both"))
    else:
        from sysrel.analysis.uncertainty.plant_measures import time_for

        when = time_for(study, of, time)
        mission = None if when == END_OF_TIME else mission
    evaluate = DrawEvaluator(study, unknowns, when if mission is None else mission, mean, of)
    notes = list(study.notes)
    with study.stating_errors(notes) if PLANT.intersection(study.features) else nullcontext():
        point_value = evaluate.failure_of(study, when)
        runs = int(runs or (_DEFAULT_RUNS if evaluate.in_bulk else _DEFAULT_RUNS_ONE_BY_ONE))
        outcomes, shares, clipped = _sample(study, unknowns, evaluate, runs, seed)

    kept = len(outcomes)
    average = float(outcomes.mean())
    sd = float((outcomes / average).std(ddof=1)) * average if average and kept > 1 else 0.0
    # The interval for independent draws, which vary more than Sobol points. Few draws widen it.
    reach = (
        1.96 * (1 + 1.3 / (kept - 1) + 4.2 / (kept - 1) ** 2) * sd / kept**0.5 if kept > 1 else 1
    )
    p05, median, p95 = np.interp(
        np.array([0.05, 0.5, 0.95]) * kept - 0.5, np.arange(kept), np.sort(outcomes)
    ).tolist()
    measure = "unreliability" if study.inputs.are_lives else "unavailability"
    measure = f"mean {measure}" if mean else (of or measure).replace("_", " ")
    steady = f"steady {measure}" if of else "steady unavailability"
    most = 1.0 if of in (None, "production_availability", "demand_met") else math.inf
    answer = Spread(
        system=study.name,
        title=model.title,
        measure=steady if when == END_OF_TIME else measure,
        time_unit=model.time_unit,
        time=when if study.depends_on_time and when < END_OF_TIME else None,
        seed=seed,
        runs=runs,
        mean=average,
        mean_interval=(max(0.0, average - reach), min(most, average + reach)),
        sd=sd,
        p05=p05,
        median=median,
        p95=p95,
        point_value=point_value,
        variance_shares=dict.fromkeys(each.name for each in unknowns.parameters),
        notes=[
            *notes,
            *_range_notes(runs, clipped, runs - kept),
            *[FROM_BOUNDS] * study.inputs.has_used_bounds,
        ],
    )
    if any(each.uncertainty for each in parameters_in(mission).values()):
        answer.notes.append(
            say("The mission time is uncertain too: each draw has its own, and its mean is shown.")
        )
    _add_shares(answer, shares.result(), kept)
    return answer


def _time(study: Study, time: float | None) -> float:
    """The time given, or else the mission time, or else a repaired system's steady state."""
    check_one_time(time)
    is_open = time is None and study.model.mission_time is None
    wears_out = study.inputs.wears_out
    if is_open and study.features.is_repairable and not (PROOF_TEST in study.features or wears_out):
        study.require_steady_state()
        return END_OF_TIME
    return study.one_time(time) or 0.0


def _sample(
    study: Study, unknowns: Unknowns, evaluate: DrawEvaluator, runs: int, seed: int
) -> tuple[Array, Shares, int]:
    """The outcomes of the valid draws, their shares of variance, and how many were clipped."""
    require_memory(40 * runs, say("keeping each draw's outcome for the percentiles"))
    count = len(unknowns.parameters)
    fitting = _MOST_CELLS // max(count, len(study.inputs.distributions)) if evaluate.in_bulk else 1
    stretch = max(_SHORTEST_STRETCH, min(_LONGEST_STRETCH, 1 << fitting.bit_length() >> 1))
    shares, found, drawn, kept, clipped = Shares(count), [], 0, 0, 0
    for levels in sobol_points(count, runs, stretch, seed):
        checkpoint(say("evaluating draws"), drawn / runs)
        values = unknowns.drawn(levels)
        failure, is_clipped = evaluate(values)
        is_valid = ~np.isnan(failure)
        drawn, kept = drawn + len(failure), kept + int(is_valid.sum())
        if kept < drawn / 2:
            problem = say("most draws put a number out of its range")
            if evaluate.first_problem:
                problem = say(
                    "{problem} ({example})", problem=problem, example=evaluate.first_problem
                )
            remedy = say(
                "give the parameters laws that stay in range, such as lognormal for a time and "
                "beta for a share"
            )
            raise ModelError(joined([problem, remedy], "; "), study.model.where)
        chosen = slice(None) if is_valid.all() else is_valid
        found.append(failure[chosen])
        if len(found[-1]):
            shares.add(levels[:, chosen], [each[chosen] for each in values.values()], found[-1])
        clipped += int(np.sum(is_clipped))
    return np.concatenate(found), shares, clipped


def _range_notes(runs: int, clipped: int, left_out: int) -> list[str]:
    notes = []
    if clipped:
        notes.append(
            say(
                "In {clipped:,} of {runs:,} draws a probability or a rate left its range, and was "
                "taken at the nearest edge of it.",
                clipped=clipped,
                runs=runs,
            )
        )
    if left_out:
        notes.append(
            say(
                "{left_out:,} of {runs:,} draws gave no valid model, as with a negative mean "
                "time, and were left out.",
                left_out=left_out,
                runs=runs,
            )
        )
    return notes


def _add_shares(answer: Spread, shares: Array, draws: int) -> None:
    if math.isnan(shares[0]):
        answer.unavailable["variance_shares"] = say(
            "the result does not vary, or varies without bound"
        )
    elif draws < FEWEST_DRAWS and len(shares) > 1:
        answer.unavailable["variance_shares"] = say(
            "they need {runs} runs or more", runs=FEWEST_DRAWS
        )
    else:
        named = zip(answer.variance_shares, shares.tolist(), strict=True)
        answer.variance_shares = dict(sorted(named, key=lambda pair: -pair[1]))
        if (rest := 1 - shares.sum()) > _NOTABLE_INTERACTION:
            answer.notes.append(
                say(
                    "The other {rest:.0%} of the variance comes from parameters acting together.",
                    rest=rest,
                )
            )
