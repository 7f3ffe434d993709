"""The probability and the frequency of each sequence and each consequence."""

import math
from collections.abc import Iterator
from typing import Any

from sysrel.analysis.event_trees.answer import Figures, Sequences, summed
from sysrel.analysis.event_trees.evaluation import Moment, Paths, number_at
from sysrel.analysis.event_trees.means import mean_notes
from sysrel.analysis.study import Study
from sysrel.errors import LimitError, NoExactMethodError, listing
from sysrel.messages import message_of, say
from sysrel.model.alignments import Alignment, in_phase
from sysrel.model.event_trees import EventTree, Route, routes_of, sound_trees
from sysrel.model.features import PROOF_TEST
from sysrel.model.outcomes import ASIDE, per_year
from sysrel.model.paths import entangled, factor_of

_ROUNDING = 1e-7
_Terms = list[tuple[float, list[Route]]]
"""A sum of numbers, each times the probability of a union of paths."""


def sequences(study: Study, time: float | None, *, steady: bool, mean: bool) -> Sequences:
    model = study.model
    paths = Paths(study, sound_trees(model).values())
    moment = paths.moment(time, steady=steady, mean=mean)
    initiators = _initiators(paths, moment)
    notes = [note for note in paths.whole.notes if getattr(note, "forms", None) != ASIDE]
    if paths.whole.features.is_repairable:
        notes.append(_repair_note(paths.whole, moment))
    if moment.is_mean:
        notes += mean_notes(paths.whole, moment.time)
    return Sequences(
        title=model.title,
        method="exact" if paths.is_exact else "numeric",
        time=None if moment.is_steady else moment.time,
        time_unit=model.time_unit,
        averaged=moment.averaged,
        initiators=initiators,
        consequences=summed(initiators),
        alignments={name: _aligned(study, each, moment) for name, each in model.alignments.items()},
        notes=[*notes, *_notes(initiators)],
    )


def terms_of(routes: list[Route], moment: Moment) -> _Terms:
    """Paths of logic alone are ORed, and each path with a number adds its own share."""
    factors = list(map(factor_of, routes))
    plain = [route for route, factor in zip(routes, factors, strict=True) if factor is None]
    terms = [(1.0, [plain[place] for place in group]) for group in entangled(plain)]
    numbered = ((f, route) for route, f in zip(routes, factors, strict=True) if f is not None)
    return terms + [(number_at(factor, moment), [route]) for factor, route in numbered]


def evaluate(paths: Paths, sums: list[_Terms], moment: Moment) -> list[float]:
    try:
        found = iter(paths.probabilities([union for each in sums for _, union in each], moment))
    except NoExactMethodError as error:
        remedy = say("estimate one sequence with {@simulate $sequence}")
        raise NoExactMethodError(error.reason, remedy) from None
    except LimitError as error:
        problem = message_of(error)
        message = say(
            "{problem}. {@analyze $sequence} gives bounds on one sequence", problem=problem
        )
        raise type(error)(message) from None
    return [math.fsum([number * next(found) for number, _ in each]) for each in sums]


def _initiators(paths: Paths, moment: Moment) -> Figures:
    model = paths.whole.model
    trees = model.event_trees.values()
    ends = {tree.name: _ends(tree) for tree in trees}
    sums = [terms_of(routes, moment) for each in ends.values() for routes in each.values()]
    found, initiators = iter(evaluate(paths, sums, moment)), {}
    for tree in trees:
        frequency = per_year(model, tree.frequency)
        figures: dict[str, Any] = {"per_year": frequency, "sequences": {}, "consequences": {}}
        for kind, name in ends[tree.name]:
            figures[kind][name] = _figures(next(found), frequency)
        for each in tree.sequences:
            figures["sequences"][each.name]["consequences"] = list(each.consequence)
        initiators[tree.name] = figures
    return initiators


def _ends(tree: EventTree) -> dict[tuple[str, str], list[Route]]:
    ends: dict[tuple[str, str], list[Route]] = {}
    for each in tree.sequences:
        ends["sequences", each.name] = routes = routes_of(each)
        for name in each.consequence:
            ends.setdefault(("consequences", name), []).extend(routes)
    return ends


def _figures(probability: float, frequency: float | None) -> dict[str, Any]:
    yearly = None if frequency is None else frequency * probability
    return {"probability": probability, "per_year": yearly}


def _aligned(study: Study, alignment: Alignment, moment: Moment) -> dict[str, Any]:
    phases: Figures = {}
    for phase in alignment.phases:
        variant = study.of(in_phase(study.model, phase))
        own = moment
        if moment.time is not None and not moment.is_steady:
            own = moment._replace(time=moment.time * float(phase.fraction))
        initiators = _initiators(Paths(variant, variant.model.event_trees.values()), own)
        phases[phase.name] = {
            "fraction": float(phase.fraction),
            "initiators": initiators,
            "consequences": summed(initiators),
        }
    weighted: Figures = {}
    for name, first in initiators.items():
        weighted[name] = {"per_year": first["per_year"], "sequences": {}, "consequences": {}}
        for kind in "sequences", "consequences":
            for end, figures in first[kind].items():
                probability = math.fsum(
                    each["fraction"] * each["initiators"][name][kind][end]["probability"]
                    for each in phases.values()
                )
                weighted[name][kind][end] = figures | _figures(probability, first["per_year"])
    return {"phases": phases, "initiators": weighted, "consequences": summed(weighted)}


def _repair_note(study: Study, moment: Moment) -> str:
    if PROOF_TEST in study.features and not moment.is_mean:
        return say(
            "Under proof tests these figures rise and fall with time. For an event that may come "
            "at any time, take {$mean}."
        )
    return say("A repaired block counts by whether it is up when the initiating event comes.")


def _notes(initiators: Figures) -> Iterator[str]:
    if unstated := [name for name, each in initiators.items() if each["per_year"] is None]:
        yield say("The model gives no frequency for {names}.", names=listing(unstated))
    for name, initiator in initiators.items():
        ends = initiator["sequences"].values()
        total = math.fsum(each["probability"] for each in ends)
        if total < 1 - _ROUNDING:
            yield say(
                "The sequences of {name} add up to {total:.8g}: some outcomes are in none of them.",
                name=name,
                total=total,
            )
        elif total > 1 + _ROUNDING:
            yield say(
                "The sequences of {name} add up to {total:.8g}: some outcomes are in more than "
                "one.",
                name=name,
                total=total,
            )
        for end, figures in initiator["consequences"].items():
            own = math.fsum(each["probability"] for each in ends if end in each["consequences"])
            if figures["probability"] < own * (1 - _ROUNDING):
                yield say(
                    "Sequences of {name} that lead to '{end}' overlap, and what they share counts "
                    "once.",
                    name=name,
                    end=end,
                )
