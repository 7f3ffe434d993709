"""The probabilities of many paths over the same logic, at one time or as means over time."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sysrel import budget
from sysrel.analysis.event_trees.answer import when
from sysrel.analysis.event_trees.conjunctions import Conjunctions
from sysrel.analysis.study import Study, as_times, check_one_time, check_steady, time_needed
from sysrel.distributions.elementary import Fixed
from sysrel.engine.logic import Builder
from sysrel.errors import ModelError, UnsupportedError
from sysrel.late import np
from sysrel.lowering.independent import add_structures
from sysrel.lowering.lower import untangled
from sysrel.messages import say
from sysrel.model import features
from sysrel.model.event_trees import EventTree, Route, routes_of
from sysrel.model.paths import joined_by, logic_of, surroundings
from sysrel.model.structure import Constant, Gate
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.parameters.formula import Formula
from sysrel.parameters.substitution import Substitution
from sysrel.solvers.variables import Variable

_DEPENDENT = (features.STANDBY, features.LOAD_SHARING, features.CREWS, features.THREE_STATE)


class Moment(NamedTuple):
    """When the initiating event comes. With `is_mean`, at any time up to `time` alike."""

    time: float | None = None
    is_mean: bool = False

    @property
    def is_steady(self) -> bool:
        return self.time == END_OF_TIME

    def words(self, unit: str) -> str:
        return when(None if self.is_steady else self.time, self.averaged, unit)

    @property
    def averaged(self) -> str | None:
        return "steady" if self.is_steady else "mission" if self.is_mean else None


class Paths:
    """The paths of some event trees of a study."""

    def __init__(self, study: Study, trees: Iterable[EventTree]) -> None:
        self._trees = list(trees)
        routes = [r for tree in self._trees for each in tree.sequences for r in routes_of(each)]
        branches = [branch for route in routes for branch in route]
        self.terms = list(dict.fromkeys(b.when for b in branches if b.when is not None))
        self._timed = any(_is_timed(branch.probability) for branch in branches)
        # No rewriting looks inside an XOR, so each term keeps its place in it.
        self._holder = Gate("xor", (Constant(True), *self.terms))
        self.whole = study.of(replace(study.model, system=self._holder))
        self.is_exact = True

    @once
    def _shared(self) -> tuple[Builder, list[int], list[Variable]] | None:
        """The logic of all terms at once, if its variables are independent."""
        study, holder = self.whole, self._holder
        found = study.features
        if not found.keys().isdisjoint(_DEPENDENT) or not features.CORE.issuperset(found):
            return None
        is_one_of_several = len(self._trees) < len(study.model.event_trees)
        if is_one_of_several and surroundings(study.model, self._trees)(holder) is not holder:
            return None
        lowered = untangled(study.model, holder) if features.COMMON_CAUSE in found else holder
        if not (isinstance(lowered, Gate) and len(lowered.members) == len(holder.members)):
            return None
        builder, variables = Builder(), list[Variable]()
        literals = add_structures(builder, lowered.members[1:], variables)
        return builder, [literals[each] for each in lowered.members[1:]], variables

    @once
    def _fixed(self) -> list[tuple[float, float]] | None:
        """Each variable's R and Q, where none depends on time. This needs no arrays."""
        lives = [None] if self._shared is None else [each.distribution for each in self._shared[2]]
        fixed = [(each.reliability, each.unreliability) for each in lives if type(each) is Fixed]
        return fixed if len(fixed) == len(lives) else None

    def moment(self, time: float | None, *, steady: bool, mean: bool) -> Moment:
        """The time given, or else the mission time, or else a repaired plant's steady state."""
        study = self.whole
        check_one_time(time)
        if self._fixed is None:
            study.inputs.require_data()
        if steady:
            check_steady(study.features, time)
        is_open = time is None and study.model.mission_time is None
        if is_open and study.features.is_repairable and not mean:
            steady |= features.PROOF_TEST not in study.features and not study.inputs.wears_out
        if steady and mean:
            raise ModelError(
                say("the steady state has no mean; give {$steady} or {$mean}, not both")
            )
        if self._timed and (steady or mean):
            raise UnsupportedError(say("the number on a branch depends on time; give one {$time}"))
        if steady:
            study.require_steady_state()
            return Moment(END_OF_TIME)
        if not self._timed and (self._fixed is not None or not study.depends_on_time):
            return Moment()
        if is_open:
            raise time_needed(study.model)
        return Moment(float(as_times([study.one_time(time) or 0.0])[0]), mean)

    def probabilities(self, unions: list[list[Route]], moment: Moment) -> list[float]:
        """For each list of paths, the probability that the logic of at least one is true."""
        if self._shared is None or moment.is_mean:
            return self._one_by_one(unions, moment)
        builder, literals, variables = self._shared
        chances = self._fixed
        if chances is None:
            chances = self._chances(variables, moment)
        literal_of = dict(zip(self.terms, literals, strict=True))
        asked = [
            [[literal_of[b.when] for b in route if b.when is not None] for route in routes]
            for routes in unions
        ]
        shared = Conjunctions(
            builder.finish(0, len(variables)), literals, chances, self.whole.compiler
        )
        return shared.probabilities(asked)

    def _chances(self, variables: list[Variable], moment: Moment) -> list[tuple[float, float]]:
        from sysrel.analysis.evaluators.curves import Curves

        lives = [each.distribution for each in variables if each.distribution is not None]
        self.is_exact = all(each.is_exact for each in lives)
        works, fails, rows = Curves(lives).cases(np.array([moment.time or 0.0]))
        return list(zip(works[rows, 0].tolist(), fails[rows, 0].tolist(), strict=True))

    def _one_by_one(self, unions: list[list[Route]], moment: Moment) -> list[float]:
        from sysrel.analysis.measures.availability import mean_pair

        model, times = self.whole.model, np.array([moment.time or 0.0])
        surrounded, found = surroundings(model, self._trees), []
        for place, routes in enumerate(unions):
            budget.checkpoint(say("evaluating the sequences"), place / len(unions))
            occurs = joined_by("parallel", map(logic_of, routes))
            study = self.whole.of(replace(model, system=surrounded(~occurs)))
            study.evaluator.require_method()
            pair = mean_pair(study, times) if moment.is_mean else study.evaluator.pair(times)
            self.is_exact &= study.evaluator.is_exact and not moment.is_mean
            found.append(float(pair[1][0]))
        return found


def _is_timed(number: float | None) -> bool:
    if not isinstance(number, Formula):
        return False
    from sysrel.distributions.time_formula import depends_on_time

    return depends_on_time(number)


def number_at(number: float, moment: Moment) -> float:
    if not _is_timed(number):
        return float(number)
    return float(Substitution({}, np.array(moment.time))(number))
