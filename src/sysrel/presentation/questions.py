"""The questions that pictures and the report put to a study."""

from typing import Literal

from sysrel.analysis.causes.importance import Importance
from sysrel.analysis.causes.sets import MinimalSets
from sysrel.analysis.study import Study
from sysrel.simulation.on_demand import importance, minimal_sets


def importance_of(
    study: Study,
    time: float | None,
    mode: str | None,
    fussell_vesely: bool | None,
    *,
    mean: bool = False,
    estimates: bool = True,
) -> Importance:
    return importance(
        study, time, fussell_vesely=fussell_vesely, mode=mode, mean=mean, estimates=estimates
    )


def sets_of(
    study: Study,
    kind: Literal["cut", "path"],
    time: float | None,
    mode: str | None,
    top: int | None = None,
    *,
    estimates: bool = True,
) -> MinimalSets:
    return minimal_sets(study, kind, time, mode=mode, estimates=estimates, top=top)


def selected(study: Study, system: str) -> Study:
    from sysrel.formats.selection import select

    return study.of(select(study.model, system), system)
