"""From a model's structure to logic over independent variables."""

from typing import Literal

from sysrel.lowering.independent import lower_independent
from sysrel.messages import say
from sysrel.model.features import (
    COMMON_CAUSE,
    CORE,
    LOAD_SHARING,
    STANDBY,
    THREE_STATE,
    Features,
    Support,
)
from sysrel.model.model import Model
from sysrel.model.structure import Structure
from sysrel.solvers.variables import Lowered

Mode = Literal["open", "short"]


_ENGINE = Support(say("the exact engine"))
_INDEPENDENT = CORE - {STANDBY, LOAD_SHARING, COMMON_CAUSE, THREE_STATE}


def lower(
    model: Model,
    structure: Structure,
    features: Features | None = None,
    *,
    joining_crews: bool = False,
) -> Lowered:
    """With `joining_crews`, blocks that wait for the same crews stand as one variable."""
    features = Features(model, structure) if features is None else features
    _ENGINE.require(features)
    if not joining_crews and _INDEPENDENT.issuperset(features):
        return lower_independent(structure)
    return lower_independent(untangled(model, structure, joining_crews=joining_crews))


def untangled(model: Model, structure: Structure, *, joining_crews: bool = False) -> Structure:
    """The structure over independent blocks, CCF events and dynamic modules."""
    from sysrel.lowering.dynamic_modules import with_dynamic_modules
    from sysrel.model.ccf_events import with_ccf_events
    from sysrel.model.group_checks import check_groups

    check_groups(structure)
    if model.common_cause:
        structure = with_ccf_events(model, structure)
    return with_dynamic_modules(structure, model.repair_crews, joining_crews)
