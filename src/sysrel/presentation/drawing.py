"""Gathering what a drawing shows: the structure with its CCF events, minimal sets, and shades."""

import math
from typing import TYPE_CHECKING, NamedTuple

from sysrel.analysis.study import Study
from sysrel.errors import ModelError, UnsupportedError, unknown
from sysrel.messages import Term, joined, say
from sysrel.model.block import Block
from sysrel.model.features import CORE, DYNAMIC, PLANT, PRIORITY, Support
from sysrel.model.model import blocks_in
from sysrel.model.structure import Constant, Gate, Structure
from sysrel.numerics.checks import check_count
from sysrel.render.describe import IMPORTANCES
from sysrel.render.drawing import views
from sysrel.render.drawing.boxes import Look
from sysrel.render.drawing.sheet import sheet
from sysrel.render.numerals import numeral
from sysrel.render.scene import Figure

if TYPE_CHECKING:
    from sysrel.analysis.causes.importance import Importance

MOST_BLOCKS = 5000
_DRAWINGS = Support(say("a drawing"), CORE | PLANT | DYNAMIC)


class Drawing(NamedTuple):
    figure: Figure
    view: str
    description: str
    notes: list[str]
    structure: Structure
    """The whole system, with its CCF events as blocks."""


class Scene(NamedTuple):
    """What is to be drawn, before it is laid out."""

    structure: Structure
    view: str
    look: Look
    kind: str
    description: str


def drawing(
    study: Study,
    view: str | None = None,
    shade: "str | Importance | None" = None,
    time: float | None = None,
    mode: str | None = None,
    max_blocks: int = 80,
    *,
    titled: bool = True,
) -> Drawing:
    """`shade` names a measure, or is an importance whose criticality is to be shown."""
    check_count("max_blocks", max_blocks, 2, MOST_BLOCKS)
    structure, view, look, kind, description = scene_of(study, view, shade, time, mode)
    notes: list[str] = []
    if view == "states":
        from sysrel.presentation.state_graphs import arrow_labels, state_graph_of

        graph = state_graph_of(study, structure, max_blocks)
        body = views.draw_states(graph, look, max_blocks, arrow_labels(study, graph))
    elif view in ("paths", "cuts"):
        sets = _equivalent(study, view, time, mode, max_blocks, notes)
        body = views.draw_structure(sets, view, look, MOST_BLOCKS)
    else:
        body = views.draw_structure(structure, view, look, max_blocks)
        if rules := study.features.rules:
            body = views.with_rules(body, study.structure, rules, look, max_blocks)
    notes += views.folding_notes(look)
    is_named = study.name not in ("system", "network" if views.is_map(structure) else "")
    title = study.model.title or (study.name if is_named else kind)
    subtitle = kind if study.model.title or is_named else ""
    if study.model.title and is_named:
        subtitle = say("{kind} of {name}", kind=kind, name=study.name)
    if (label := getattr(study.structure, "label", "")) and not view.endswith("tree"):
        subtitle = joined(filter(None, [subtitle, label]), ": ")
    figure = sheet(body, look, *((title, subtitle, notes) if titled else ("", "", [])))
    return Drawing(figure, view, description, notes, structure)


def scene_of(
    study: Study,
    view: str | None,
    shade: "str | Importance | None",
    time: float | None,
    mode: str | None,
) -> Scene:
    _DRAWINGS.require(study.features)
    model, structure = study.model, study.structure
    has_priority = PRIORITY in study.features
    view = view or ("fault-tree" if has_priority else views.usual_view(structure))
    if has_priority and view in ("blocks", "success-tree"):
        raise UnsupportedError(say("a priority gate is about failures; draw the fault tree"))
    if view not in views.VIEWS:
        raise ModelError(unknown(say("view"), view, views.VIEWS))
    look = Look(model.time_unit) if shade is None else _shaded(study, shade, time, mode)
    if model.common_cause:
        from sysrel.model.ccf_events import with_ccf_events

        structure = with_ccf_events(model, structure, "parallel" if mode == "short" else "series")
        look.ccf_events = blocks_in(structure).keys() - model.blocks.keys()
    kind = say("Network") if view == "blocks" and views.is_map(structure) else views.VIEWS[view]
    description = say("{kind} of {name}", kind=kind, name=model.title or study.name)
    return Scene(structure, view, look, kind, description)


def importance_by(study: Study, measure: str, time: float | None, mode: str | None) -> "Importance":
    """The importances, refused with the reason where this measure has no value at all."""
    from sysrel.presentation.questions import importance_of

    if measure not in IMPORTANCES:
        raise ModelError(unknown(say("measure of importance"), measure, IMPORTANCES))
    found = importance_of(study, time, mode, measure == "fussell-vesely")
    if all(map(math.isnan, values_of(found, measure).values())):
        reason = found.unavailable.get(measure.replace("-", "_"), say("the system has no blocks"))
        raise UnsupportedError(
            say("there is no {measure}: {reason}", measure=IMPORTANCES[measure], reason=reason)
        )
    return found


def values_of(importance: "Importance", measure: str) -> dict[str, float]:
    field = measure.replace("-", "_")
    return {name: getattr(each, field) for name, each in importance.blocks.items()}


def when(importance: "Importance", unit: str) -> str:
    """Words that follow the name of a measure, with a space before them."""
    words, measure = [""], importance.measure.removeprefix("mean_")
    if measure in ("open", "short"):
        is_open = measure == "open"
        words.append(say("for failing open") if is_open else say("for failing short"))
    if measure != importance.measure and importance.time is not None:
        words.append(say("from 0 to {time} {unit}", time=numeral(importance.time, 6), unit=unit))
    elif importance.time is not None and not math.isinf(importance.time):
        words.append(say("at {time} {unit}", time=numeral(importance.time, 6), unit=unit))
    elif importance.measure == "unavailability":
        words.append(say("in the steady state"))
    return joined(words, " ")


def _shaded(study: Study, shade: "str | Importance", time: float | None, mode: str | None) -> Look:
    measure = shade if isinstance(shade, str) else "criticality"
    found = importance_by(study, shade, time, mode) if isinstance(shade, str) else shade
    point = "" if measure == "structural" else when(found, study.model.time_unit)
    shades = values_of(found, measure)
    # A dynamic module has one importance. Its blocks take it, or they would look unimportant.
    grouped = {
        member: shades[name]
        for name, origin in origins_of(study, mode).items()
        if name in shades and not isinstance(origin, Block)
        for member in blocks_in(origin).keys() - shades.keys()
    }
    return Look(
        study.model.time_unit,
        shades=shades | grouped,
        shaded_as_group=grouped.keys(),
        shade_name=IMPORTANCES[measure],
        shade_point=point,
    )


def origins_of(study: Study, mode: str | None) -> dict[str, Structure]:
    """What each name in a cut or among the importances stands for."""
    variables = (study if mode is None else study.in_mode(mode)).variables
    return {variable.name: variable.origin for variable in variables}


def _equivalent(
    study: Study, view: str, time: float | None, mode: str | None, most: int, notes: list[str]
) -> Structure:
    """Minimal paths in parallel or minimal cuts in series: the likeliest, if there are many."""
    from sysrel.analysis.causes.sets import spell_count
    from sysrel.presentation.questions import sets_of

    found = sets_of(study, "cut" if view == "cuts" else "path", time, mode)
    kind = say("minimal cuts") if view == "cuts" else say("minimal paths")
    if not study.logic.is_coherent():
        raise UnsupportedError(
            say(
                "under NOT or XOR, the {sets} make no equivalent diagram; draw the fault "
                "tree, or list them with {question}",
                sets=kind,
                question=Term(view, "prime_implicants", ""),
            )
        )
    origins = origins_of(study, mode)
    sets: list[Structure] = []
    shown, is_ranked = 0, False
    for names, probability, _ in found:
        if (shown := shown + len(names)) > (most if sets else MOST_BLOCKS - 1):
            break
        members, is_ranked = (
            tuple(getattr(origins[name], "top", origins[name]) for name in names),
            probability is not None,
        )
        if len(members) > 1:
            sets.append(Gate("parallel" if view == "cuts" else "series", members))
        else:
            sets.append(members[0] if members else Constant(view == "paths"))
    if shown and not sets:
        raise UnsupportedError(say("the {sets} are too long to draw; list them instead", sets=kind))
    if not found.is_counted:
        notes.append(
            say(
                "Only the {shown} likeliest {sets} are drawn, so this is not the whole system.",
                shown=len(sets),
                sets=kind,
            )
        )
    elif len(sets) < found.count:
        values = {"shown": len(sets), "total": spell_count(found.count), "sets": kind}
        notes.append(
            say(
                "Only the {shown} likeliest of {total} {sets} are drawn, so this is not the whole "
                "system.",
                **values,
            )
            if is_ranked
            else say(
                "Only the {shown} smallest of {total} {sets} are drawn, so this is not the whole "
                "system.",
                **values,
            )
        )
    if mode is not None:
        notes.append(
            say("A block fails here by failing open, and so does the system.")
            if mode == "open"
            else say("A block fails here by failing short, and so does the system.")
        )
    if not sets:
        return Constant(view == "cuts")
    return Gate("series" if view == "cuts" else "parallel", tuple(sets)) if sets[1:] else sets[0]
