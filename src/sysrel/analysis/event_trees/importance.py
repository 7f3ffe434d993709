"""Importance for a consequence of several initiating events."""

from collections.abc import Callable, Mapping
from typing import Any

from sysrel.analysis.causes.importance import Importance
from sysrel.analysis.study import Study
from sysrel.model.outcomes import RARE, Outcome, frequency_of, with_outcome


def importance(study: Study, ask: Callable[..., Importance], _: Mapping[str, Any]) -> Importance:
    """As rare blocks the initiating events do not hide one another. Each then has its true share
    as its criticality, and a parameter of a frequency has its true elasticity."""
    model = study.model
    if not isinstance(outcome := model.system, Outcome) or not outcome.choosers:
        return ask(study)
    factor, starts = 1.0, len(outcome.initiators) * (len(outcome.initiators) > 1)
    if starts:
        unit = float(frequency_of(model, outcome) or 0) / RARE
        factor, study = 1 / RARE, study.of(with_outcome(model, outcome, unit=unit))
    found, split = ask(study), len(outcome.choosers) - starts
    # The numbers of one fork depend on one another, so none has an importance of its own.
    found._rescale(factor, outcome.choosers[split:], outcome.choosers[:split])
    return found
