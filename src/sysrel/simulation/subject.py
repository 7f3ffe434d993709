"""What is simulated, and what every section of the answer needs to know about it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

from sysrel.analysis.evaluators.inputs import ages, require_data
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.features import (
    CORE,
    FIXED_AVAILABILITY,
    LOAD_SHARING,
    NEGATION,
    ONLY_AVAILABILITY,
    PROOF_TEST,
    REPAIR,
    STANDBY,
    STATE_GRAPH,
    THREE_STATE,
    UPKEEP,
    Features,
    Support,
)
from sysrel.model.group_checks import check_groups
from sysrel.model.structure import Gate
from sysrel.once import once
from sysrel.simulation.answer import Simulation
from sysrel.simulation.assembly import Assembly, assemble
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.paces import Paces

SIMULATOR = Support(say("{@simulate}"), CORE | UPKEEP)
_BY_STATES = Support(
    say("sampling states"),
    CORE
    - {STANDBY, LOAD_SHARING, STATE_GRAPH, REPAIR, PROOF_TEST, THREE_STATE, FIXED_AVAILABILITY},
)


class Subject:
    """`levels` are those of the lives that are wanted, by the text that names each."""

    def __init__(
        self,
        study: Study,
        answer: Simulation,
        goal: Goal,
        phases: bool,
        levels: Mapping[str, float],
    ) -> None:
        self.study, self.answer, self.goal = study, answer, goal
        self.phases, self.levels = phases, levels
        model = study.model
        if phases and not model.phases:
            raise ModelError(say("the model has no phases; add a `phases` section"), model.where)
        self._stretches = (
            [(phase.system, phase.environment) for phase in model.phases]
            if phases
            else [(study.structure, None)]
        )
        roots = tuple(structure for structure, _ in self._stretches)
        check_groups(Gate("series", roots))
        self.features = features = Features(model, *roots)
        SIMULATOR.require(features)
        if phases and FIXED_AVAILABILITY in features:
            raise UnsupportedError(ONLY_AVAILABILITY)
        require_data(model, features.blocks)
        self.depends_on_time = any(map(ages, features.blocks)) or (
            (STANDBY in features or LOAD_SHARING in features)
            and any(isinstance(block.dormant, Distribution) for block in features.blocks)
        )
        self.is_static = not phases and not _BY_STATES.lacking(features)
        used = {name for _, name in self._stretches if name is not None}
        versions = [block for name in used for block in model.environments[name].blocks]
        self.is_repairable = features.is_repairable or any(b.is_repairable for b in versions)
        # Without repair, `analyze` too reads logic with NOT by its state at each time.
        self.by_state = NEGATION in features and not (features.is_repairable or phases)

    @once
    def assembly(self) -> Assembly:
        assembly = assemble(self.study.model, self._stretches)
        self.answer.notes += assembly.notes
        return assembly

    def add_note(self, note: str) -> None:
        if note not in self.answer.notes:
            self.answer.notes.append(note)


def longest_outage(assembly: Assembly) -> float:
    """About the longest that an outage may last. Plain runs allow for one that none has met."""
    every = (Paces(assembly.simulator, phase) for phase in range(len(assembly.plant.phases)))
    can_fail, times = zip(*((each.can_fail, each.long_down_times()) for each in every), strict=True)
    return max(float(each[sum(can_fail) > 0].max(initial=0.0)) for each in times)


class Section(ABC):
    """Some measures of the answer, with the experiments that give them."""

    name: str
    """The key that is unavailable if the work is stopped before it `has_runs`."""

    def has_runs(self, begun: list[Experiment]) -> bool:
        """Whether enough of the experiments so far have had a batch to give every estimate."""
        return any(each.tally is not None for each in begun)

    @abstractmethod
    def rounds(self) -> Iterator[list[Experiment]]:
        """The experiments to run in turn. Each round may depend on the outcome of those before."""

    @abstractmethod
    def read(self) -> None:
        """Write the estimates so far into the answer."""
