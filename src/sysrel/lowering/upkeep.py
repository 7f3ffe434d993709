"""Takes from a variable the curve that it would have alone, where a plant ties it to others."""

from sysrel.distributions.solved import Repairable, UnsolvableRepair
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import PRIORITIES, WHILE_UP, Features
from sysrel.solvers.variables import Lowered, Variable

FOR_PARTS = say("some blocks may wait for parts from a pool")
FOR_CREWS = say("blocks wait for the same repair crews")
STANDING = say("blocks stop ageing while the system is down")


def without_tied_curves(lowered: Lowered, features: Features) -> Lowered:
    """So that no question can take such variables for independent. Each keeps its first life."""
    if not features.is_repairable:
        return lowered
    jobs = sum(block.repair is not None for block in features.blocks)
    has_queue = PRIORITIES in features and jobs > (features.model.repair_crews or jobs)

    def checked(variable: Variable) -> Variable:
        own, is_block = variable.distribution, isinstance(variable.origin, Block)
        if own is None or not own.depends_on_time:
            return variable
        if WHILE_UP in features:
            reason = STANDING
        elif has_queue and isinstance(own, Repairable):
            reason = FOR_CREWS
        elif getattr(variable.origin, "spare", None):
            reason = FOR_PARTS
        else:
            return variable
        first = own.first_failure() if isinstance(own, Repairable) and is_block else None
        return variable._replace(distribution=UnsolvableRepair(reason, first))

    return lowered._replace(variables=tuple(map(checked, lowered.variables)))
