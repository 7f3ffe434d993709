"""Importance for a consequence of several initiating events."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sysrel.analysis.causes.importance import Importance
from sysrel.analysis.event_trees.means import with_mean_notes
from sysrel.analysis.study import Study
from sysrel.errors import listing
from sysrel.messages import say
from sysrel.model.outcomes import RARE, Outcome, frequency_of, with_outcome


def importance(
    study: Study, ask: Callable[..., Importance], given: Mapping[str, Any]
) -> Importance:
    """As rare blocks the initiating events do not hide one another. Each then has its true share
    as its criticality, and a parameter of a frequency has its true elasticity."""
    study = with_mean_notes(study, given)
    model = study.model
    if not isinstance(outcome := model.system, Outcome) or not outcome.choosers:
        return ask(study)
    factor, starts = 1.0, len(outcome.initiators) * (len(outcome.initiators) > 1)
    if starts:
        unit = float(frequency_of(model, outcome) or 0) / RARE
        factor, study = 1 / RARE, study.of(with_outcome(model, outcome, unit=unit))
    if split := len(outcome.choosers) - starts:
        note = say(
            "A plain probability on a path ({names}) has no importance measures, because the "
            "branches of a fork depend on one another. To rank it, make it a block.",
            names=listing(outcome.choosers[:split]),
        )
        study = study.of(replace(study.model, notes=(*study.model.notes, note)))
    found = ask(study)
    found._rescale(factor, outcome.choosers[split:], outcome.choosers[:split])
    return found
