"""What a simulation can say of a system in which some blocks have only an availability."""

from sysrel.model.features import ONLY_AVAILABILITY
from sysrel.simulation.answer import Simulation

_OF_POINTS = ("reliability", "unreliability", "failures")


def keep_availabilities(answer: Simulation) -> None:
    """Such a block is up or down for a whole run, so the failures that were counted are too few."""
    holders = [(point, _OF_POINTS) for point in answer.points]
    for values, names in (*holders, (vars(answer), ("pfh",))):
        for name in (each for each in names if values.get(each) is not None):
            values[name] = values[f"{name}_interval"] = None
            answer.unavailable[name] = ONLY_AVAILABILITY
