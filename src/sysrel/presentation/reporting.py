"""Gathering the report. A section that cannot be had says why, and the rest still stand."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from sysrel import budget
from sysrel.analysis.dependence.crews import SharedCrews
from sysrel.analysis.measures.answer import Analysis
from sysrel.analysis.study import Study, as_times
from sysrel.errors import Error
from sysrel.messages import say
from sysrel.model.model import blocks_in
from sysrel.presentation.drawing import drawing, when
from sysrel.presentation.plotting import plot
from sysrel.presentation.time_series import time_series_of, usual_measures
from sysrel.render import inputs
from sysrel.render.describe import Headline, counted, headlines, in_years, measure_title, number
from sysrel.render.picture import Picture
from sysrel.render.report import LEFT_OUT, Part, Ranking, Report, Section
from sysrel.results.result import footnotes, page_of
from sysrel.results.table import Table
from sysrel.results.text import spell
from sysrel.system.base import study_of

if TYPE_CHECKING:
    from sysrel.analysis.causes.importance import Importance
    from sysrel.system import System

_T = TypeVar("_T")
_SECONDS_FOR_THE_ANSWER, _SECONDS_FOR_A_SECTION = 20.0, 10.0
_SECONDS_OF_HARD_ELIMINATION = 1.0
_SHARE_OF_TIME_LEFT = 0.4
_MOST_RANKED, _MOST_DRAWN, _MOST_FOR_FUSSELL_VESELY = 15, 45, 100
_TOO_HARD = say(
    "{left_out}it would take long for this model; allow the time with {$time_limit}.",
    left_out=LEFT_OUT,
)
_HOW = {
    "exact": (
        "The probabilities are exact for the model as given, up to rounding: no cut set is "
        "dropped, and no rare-event approximation is made. A block that stands in several "
        "places is one block."
    ),
    "numeric": (
        "The logic is solved exactly. Some blocks' curves come from quadrature or a solver, to 8 "
        "digits or better unless a note says otherwise."
    ),
    "bounds": "A limit stopped the exact work. The true value is guaranteed to lie in the bounds.",
}


def report(system: "System", time: float | Iterable[float] | None) -> Report:
    study = study_of(system)
    model, structure = study.model, study.structure
    times = None if time is None else sorted(as_times(time).ravel().tolist())
    answer = _attempt(lambda: system.analyze(times), _SECONDS_FOR_THE_ANSWER)
    points = answer.points if isinstance(answer, Analysis) else []
    # Of the times that `analyze` picks itself, the second is early enough to tell blocks apart.
    point = points[-1 if times or len(points) < 2 else 1] if points else {}
    last_time = point.get("time", times[-1] if times else None)
    is_three_state = any(each.is_three_state for each in blocks_in(structure).values())
    modes: list[str | None] = ["open", "short"] if is_three_state else [None]

    def gathered(parts: Callable[[], list[Part]]) -> list[Part]:
        found = _attempt(parts)
        return [found] if isinstance(found, str) else found

    # Cuts and importance need decision diagrams, which the answer may have had to do without.
    is_too_hard = isinstance(answer, Analysis) and answer.method == "bounds"
    if math.isinf(budget.current().deadline):
        is_too_hard |= study.compiler.methods.longest_elimination > _SECONDS_OF_HARD_ELIMINATION
    is_small = len(blocks_in(structure)) <= _MOST_FOR_FUSSELL_VESELY
    importance = partial(system.importance, last_time, fussell_vesely=None if is_small else False)
    ranks = [
        _TOO_HARD if is_too_hard else _attempt(partial(importance, mode=mode)) for mode in modes
    ]
    shade = None if is_three_state or isinstance(ranks[0], str) or not points else ranks[0]
    sections = [
        Section("Answer", [answer] if isinstance(answer, str) else _tables(answer)),
        Section("Diagram", gathered(lambda: _diagram(system, shade))),
    ]
    if model.phases:
        sections.append(Section("Phases", gathered(lambda: list(page_of(system.analyze_phases())))))
    if point.get("time") is not None and not is_too_hard:
        end = times[-1] * (2 if len(times) == 1 else 1) if times else None
        chart = gathered(lambda: [plot(system, (), end, (), (), {}, None, titled=False)])
        sections.append(Section("Curves", chart))
    weakest = [part for each in dict.fromkeys(ranks) for part in _weakest(each, study)]
    cuts: list[Part] = [_TOO_HARD] if is_too_hard else []
    for mode in [] if is_too_hard else modes:
        cuts += gathered(partial(_cuts, system, last_time, mode))
    sections += [
        Section("Weakest blocks", _each_note_once(weakest)),
        Section("Likeliest cuts", _each_note_once(cuts)),
        Section("Inputs", list(inputs.tables(model, structure))),
        Section("Method and assumptions", _method(system, answer)),
    ]
    subject = [study.name * (study.name != "system"), getattr(structure, "label", "")]
    subtitle = [": ".join(filter(None, subject)), counted(len(blocks_in(structure)), "block")]
    cards = _cards(answer, point) if isinstance(answer, Analysis) else []
    return Report(
        model.title or "Reliability report", " · ".join(filter(None, subtitle)), cards, sections
    )


def _attempt(work: Callable[[], _T], usual_seconds: float = _SECONDS_FOR_A_SECTION) -> _T | str:
    """What the work gives within its share of the time, or else why it gives nothing."""
    seconds = max(1e-9, budget.current().seconds_left() * _SHARE_OF_TIME_LEFT)
    try:
        with budget.limits(seconds=usual_seconds if math.isinf(seconds) else seconds):
            return work()
    except Error as error:
        first, *others = str(error).split("\n")
        return f"{LEFT_OUT}{first}" + f" (and {len(others)} more like it)" * bool(others) + "."


def _each_note_once(parts: list[Part]) -> list[Part]:
    """A note that both modes' tables have stays only under the later one."""
    return [
        part
        for place, part in enumerate(parts, 1)
        if not (isinstance(part, str) and part.startswith("Note: ") and part in parts[place:])
    ]


def _cards(answer: Analysis, point: dict[str, Any]) -> list[Headline]:
    unit, time = answer.time_unit, point.get("time")
    last_time = "" if time is None else f"at {number(time, 6)} {unit}"
    if time and (years := in_years(time, unit)):
        last_time += f" ({years})"
    measures = [each for each in usual_measures(time_series_of(answer).values) if each != "hazard"]
    cards = [
        Headline(measure_title(each, unit), spell(point[each]), last_time) for each in measures
    ]
    if answer.method == "bounds":
        low, high = point["unreliability_bounds"]
        cards += [
            Headline("Unreliability at least", spell(low)),
            Headline("and at most", spell(high)),
        ]
    return [*cards, *headlines(answer.to_dict())]


def _tables(answer: Analysis) -> list[Part]:
    return [part._replace(title="") for part in page_of(answer) if isinstance(part, Table)]


def _diagram(system: "System", shade: "Importance | None") -> list[Part]:
    made = drawing(system, shade=shade, max_blocks=_MOST_DRAWN, titled=False)
    folded = ["Some parts are folded. Their logic is among the inputs."] * bool(made.notes)
    return [Picture(made.figure, made.description, []), *folded]


def _weakest(found: "Importance | str", study: Study) -> list[Part]:
    if isinstance(found, str):
        return [found]
    table = next(part for part in page_of(found) if isinstance(part, Table))
    count = len(table.rows)
    extent = f"The top {_MOST_RANKED} of {count:,} blocks" if count > _MOST_RANKED else "Importance"
    ranked = table._replace(
        title=extent + when(found, study.model.time_unit), rows=table.rows[:_MOST_RANKED]
    )
    if "Criticality" not in table.columns:
        return [Ranking(ranked, "Structural")]
    meaning = (
        "Criticality is the share of the system's probability of failure that would go if the "
        "block were perfect."
    )
    if isinstance(study.evaluator, SharedCrews):
        meaning = "Criticality is the share by which failure is less likely while a block is up."
    notes = [f"Note: {note}" for note in found.notes if note not in study.notes]
    return [Ranking(ranked, "Criticality"), meaning, *notes]


def _cuts(system: "System", time: float | None, mode: str | None) -> list[Part]:
    return [
        Ranking(part, "Probability")
        if isinstance(part, Table) and "Probability" in part.columns
        else part
        for part in page_of(system.cuts(time, top=_MOST_RANKED, mode=mode))
        if part not in footnotes(study_of(system).notes)
    ]


def _method(system: "System", answer: Analysis | str) -> list[Part]:
    independence = "Blocks fail independently, except where the inputs tie them together."
    if isinstance(answer, str):
        return [independence, *study_of(system).notes]
    missing = [p for p in page_of(answer) if isinstance(p, str) and p.startswith("No ")]
    return [_HOW[answer.method], independence, *answer.notes, *missing]
