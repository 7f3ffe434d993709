"""The questions that pictures and the report put to a study."""

from dataclasses import replace
from typing import Literal

from sysrel.analysis.causes.importance import Importance
from sysrel.analysis.causes.point import one_point, point_of
from sysrel.analysis.causes.sets import MinimalSets
from sysrel.analysis.study import Study


def importance_of(
    study: Study, time: float | None, mode: str | None, fussell_vesely: bool | None
) -> Importance:
    point = point_of(study, time, steady=False, mode=mode, jointly=True)
    return Importance(point, fussell_vesely=fussell_vesely)


def sets_of(
    study: Study,
    kind: Literal["cut", "path"],
    time: float | None,
    mode: str | None,
    top: int | None = None,
) -> MinimalSets:
    return MinimalSets(one_point(study, time, steady=False, mode=mode, jointly=True), kind, top=top)


def selected(study: Study, system: str) -> Study:
    from sysrel.formats.selection import select

    return study.of(replace(study.model, system=select(study.model, system)), system)
