"""The long run of a plant as design questions report it: exact if it can be, and else estimated."""

import math
from collections.abc import Mapping
from typing import Any

from sysrel.analysis.measures.availability import steady_state
from sysrel.analysis.measures.gaps import Estimator
from sysrel.analysis.measures.plant_sheet import steady_parts
from sysrel.analysis.study import Study
from sysrel.errors import NoExactMethodError
from sysrel.results.estimates import overlaid, with_interval
from sysrel.results.table import Estimated


def long_run_of(study: Study, estimate: Estimator | None) -> dict[str, Any]:
    """The keys of `steady`, but for the blocks. An estimate is an `Estimated` number."""
    found: dict[str, Any] = {}
    try:
        found |= steady_state(study)
        for names, measure in steady_parts(study, is_flat=False).items():
            found |= {} if "blocks" in names else measure()
    except NoExactMethodError:
        if estimate is None:
            raise
        return dict(overlaid(found, estimate(study, [0.0], {"steady"}).steady or {}) or {})
    return found


def exact_part(figures: Mapping[str, Any]) -> dict[str, Any]:
    return {k: math.nan if isinstance(v, Estimated) else v for k, v in figures.items()}


def estimated_part(figures: Mapping[str, Any]) -> dict[str, Any]:
    """Empty if all of them are exact."""
    pairs = (with_interval(k, v) for k, v in figures.items() if isinstance(v, Estimated))
    return {key: value for pair in pairs for key, value in pair.items()}
