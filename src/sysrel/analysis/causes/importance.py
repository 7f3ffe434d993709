"""How much each block, and each named parameter, matters to the probability of failure."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from sysrel import budget
from sysrel.analysis.causes.point import EvaluationPoint
from sysrel.analysis.causes.without_bdd import NO_UNIONS, without_bdd
from sysrel.analysis.evaluators.states import States
from sysrel.engine.conditionals import structural_importance
from sysrel.errors import LimitError, UnsupportedError
from sysrel.messages import message_of, say
from sysrel.numerics.arrays import Array, quietly
from sysrel.once import once
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table

# About a few seconds. Counting steps, not time, gives the same outcome on every machine.
_STEPS_FOR_FUSSELL_VESELY = 30_000_000
_MOST_STATES_VARIED = 3000
_SHARE_OF_TIME_LEFT = 0.8
_HEADINGS = (
    say("Birnbaum"),
    say("Criticality"),
    say("Fussell-Vesely"),
    say("Diagnostic"),
    "RAW",
    "RRW",
    say("Structural"),
)
_WHAT_Q_IS = {
    "unreliability": say("the unreliability"),
    "unavailability": say("the unavailability"),
    "open": say("the probability of failing open"),
    "short": say("the probability of failing short"),
    "mean_unreliability": say("the mean unreliability"),
    "mean_unavailability": say("the mean unavailability"),
    "mean_open": say("the mean probability of being failed open"),
    "mean_short": say("the mean probability of being failed short"),
}
_WHY_LEFT_OUT = {
    (True, False): say("it is left out where the block is certain to be up, or to be down"),
    (False, True): say(
        "it is left out where Q1 and Q0 are too close for their difference to keep its digits"
    ),
    (True, True): say(
        "it is left out where the block is certain to be up, or to be down, or Q1 and Q0 are too "
        "close for their difference to keep its digits"
    ),
}


class Measures(NamedTuple):
    """Floats for one time, arrays for several. What is undefined is NaN."""

    birnbaum: Any
    criticality: Any
    fussell_vesely: Any
    diagnostic: Any
    raw: Any
    rrw: Any
    structural: Any


class Sensitivity(NamedTuple):
    """dQ/dx for a parameter x, and the same as a ratio of relative changes: (x / Q) dQ/dx."""

    value: float
    derivative: Any
    elasticity: Any


class Importance(Result):
    """How much each block and each parameter matters. `System.importance` gives it.

    For one time each figure is a float, and for several times it is an array.

    Attributes
    ----------
    measure : str
        What `probability` is, such as "unreliability" or "unavailability".
    probability : float or numpy.ndarray
        The system's probability of failure Q, which all the measures are about.
    time : float, numpy.ndarray or None
        The time or times that the answer is for.
    parameters : dict
        For each named parameter x, its `value`, the `derivative` dQ/dx, and the `elasticity` (x /
        Q) dQ/dx.
    unavailable : dict of str to str
        For each figure that is missing, the reason.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> list(system.importance(100).blocks)
    ['pump']
    """

    _given: tuple[Array, Array] | None = None
    """For a dynamic fault tree: each variable's Q0, and its Birnbaum importance."""

    def __init__(self, point: EvaluationPoint, *, fussell_vesely: bool | None = None) -> None:
        study = point.study
        lacking = point.lacking
        if isinstance(lacking, UnsupportedError) or (lacking and study.inputs.has_data):
            point.required_cases()
        self._point = point
        self._shape = () if point.times is None else point.times.shape
        self.measure = point.measure
        self.time = None if point.times is None else self._shaped(point.times.ravel())
        self.parameters: dict[str, Sensitivity] = {}
        self.unavailable: dict[str, str] = {}

        columns = 1 if point.cases is None else point.cases.reliability.shape[1]
        count = len(study.variables)
        budget.require_memory(120 * count * columns, say("finding importances"))
        self._table = np.full((len(Measures._fields), count, columns), np.nan)
        self._failure = np.full(columns, np.nan)
        self._rough = None if fussell_vesely else without_bdd(study)
        if point.states is None:
            self.unavailable = dict.fromkeys(Measures._fields[:-1], point.why_no_numbers())
        else:
            self._measure(point.states, fussell_vesely)
        if self._rough is None:
            self._table[-1] = structural_importance(study.inputs.bdd)
        else:
            self._table[-1] = self._rough.structural(is_needed=point.states is None)
            self.unavailable |= self._rough.unavailable
        self.probability = self._shaped(self._failure)

    @quietly
    def _measure(self, states: States, fussell_vesely: bool | None) -> None:
        rough, cases = self._rough, states.cases
        failure, perfect, failed, birnbaum = (
            rough.conditionals(cases)
            if rough
            else states.conditionals(self._point.study.inputs.bdd)
        )
        self._failure = failure
        point = self._point
        if point.study.is_dynamic_tree and not (rough or point.study.evaluator.dependence):
            self._given = None if point.measure.startswith("mean") else (perfect, birnbaum)
        own = cases.unreliability[slice(None) if cases.rows is None else cases.rows]
        if self._point.study.model.parameters:
            self._find_sensitivities(states, birnbaum)
        table = Measures(*self._table)
        table.birnbaum[:] = rough.sure(birnbaum) if rough else birnbaum
        table.criticality[:] = table.birnbaum * own / failure + 0.0
        table.diagnostic[:] = np.minimum(own * failed / failure, 1.0)
        table.raw[:] = failed / failure
        table.rrw[:] = failure / perfect
        # Where every failure needs the block, rounding must not leave its share short of 1.
        is_needed = (perfect == 0) & (table.criticality > 1 - 1e-9)
        table.criticality[is_needed] = table.diagnostic[is_needed] = 1.0
        if (unions := self._unions(states, fussell_vesely)) is not None:
            is_share = self._point.study.logic.is_coherent() and states.cuts_decide
            table.fussell_vesely[:] = np.minimum(unions / failure, 1.0 if is_share else np.inf)
            table.fussell_vesely[is_needed & (abs(table.fussell_vesely - 1) < 1e-12)] = 1.0
        if np.isnan(birnbaum).any():
            self._explain_gaps(own, np.isnan(perfect), np.isnan(failed))
        if not failure.all():
            for name in Measures._fields[1:-1]:
                if np.isnan(getattr(table, name)).any():
                    self.unavailable.setdefault(name, say("they are undefined where Q is 0"))

    def _explain_gaps(self, own: Array, never_works: Any, never_fails: Any) -> None:
        """Between dependent blocks, a condition that is never met leaves Q0 or Q1 undefined."""
        table = Measures(*self._table)
        for measure in table.criticality, table.diagnostic:
            measure[(own == 0) & (self._failure > 0)] = 0.0
        is_lost = np.isnan(table.birnbaum) & ~never_works & ~never_fails
        for name in "birnbaum", "criticality", "diagnostic", "raw", "rrw":
            gaps = np.isnan(getattr(table, name)) & ((self._failure > 0) | (name == "birnbaum"))
            causes = (gaps & (never_works | never_fails)).any(), (gaps & is_lost).any()
            if any(causes):
                self.unavailable[name] = _WHY_LEFT_OUT[causes]

    def _unions(self, states: States, wanted: bool | None) -> Array | None:
        if wanted is False:
            self.unavailable["fussell_vesely"] = say("it was not asked for")
            return None
        if self._rough:
            self.unavailable["fussell_vesely"] = NO_UNIONS
            return None
        study = self._point.study
        steps = None if wanted else _STEPS_FOR_FUSSELL_VESELY
        reason = say(
            "it takes long for this system; {$fussell_vesely} lets it take as long as it needs"
        )
        seconds = max(1e-9, budget.current().seconds_left() * _SHARE_OF_TIME_LEFT)
        try:
            with budget.limits(seconds=seconds):
                is_coherent = study.logic.is_coherent()
                unions = states.unions(study.inputs.bdd, is_coherent=is_coherent, steps=steps)
        except LimitError as error:
            unions, reason = None, message_of(error)
        if unions is None:
            self.unavailable["fussell_vesely"] = reason
        return unions

    def _find_sensitivities(self, states: States, birnbaum: Array) -> None:
        from sysrel.analysis.causes.sensitivity import derivatives

        parameters = self._point.study.model.parameters
        if states.chain_size > _MOST_STATES_VARIED:
            self.unavailable["parameters"] = say(
                "the state graph has over {most:,} states, and would be solved many times; vary "
                "one with {@analyze $sweep}",
                most=_MOST_STATES_VARIED,
            )
            return
        for name, slope in derivatives(self._point, birnbaum).items():
            value = float(parameters[name])
            elasticity = slope * value / self._failure + 0.0
            self.parameters[name] = Sensitivity(value, *map(self._shaped, (slope, elasticity)))
            if np.isnan(slope).any():
                self.unavailable[f"derivative by {name}"] = say(
                    "Q does not vary smoothly with it here, or it cannot be varied alone"
                )

    def _rescale(self, factor: float, rare: Collection[str], blank: Collection[str]) -> None:
        """Multiply Q, in which each `rare` block stood at 1 / `factor` of its chance. The `blank`
        blocks have no measures."""
        table = Measures(*self._table)
        names = [each.name for each in self._point.study.variables]
        is_rare, is_blank = (np.isin(names, list(each)) for each in (rare, blank))
        self._table[:, is_blank] = np.nan
        table.birnbaum[~is_rare] *= factor
        table.raw[is_rare] = table.structural[is_rare] = np.nan
        self._failure = self._failure * factor
        self.probability = self._shaped(self._failure)
        for name, each in self.parameters.items():
            self.parameters[name] = each._replace(derivative=each.derivative * factor)

    def _shaped(self, values: Array) -> Any:
        return values.reshape(self._shape) if self._shape else float(values[0])

    @once
    def _ranking(self) -> list[tuple[int, str]]:
        """Each variable's number and name: by criticality at the last time, then by structure."""
        measures = Measures(*np.nan_to_num(self._table[:, :, -1]))
        # Blocks that are alike differ in the last digits, and should keep the model's order.
        keys = [np.frexp(-each) for each in (measures.structural, measures.criticality)]
        order = np.lexsort([np.ldexp(np.round(digits, 9), power) for digits, power in keys])
        return [(each, self._point.study.variables[each].name) for each in order.tolist()]

    @once
    def blocks(self) -> dict[str, Measures]:
        """The measures of each block and CCF event, by name, with the most critical first.

        Each has the attributes `birnbaum`, `criticality`, `fussell_vesely`, `diagnostic`, `raw`,
        `rrw` and `structural`. What is undefined is NaN.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> round(sr.System(a & b).importance().blocks["a"].birnbaum, 6)
        0.8
        """
        return self._by_name()

    @property
    def estimates(self) -> dict[str, Any] | None:
        """Where there is no exact method, each estimate with its 95% interval. Otherwise None.

        Examples
        --------
        >>> import sysrel as sr
        >>> pump = sr.System(sr.Block("pump", mttf=1000))
        >>> pump.importance(100).estimates is None
        True
        """
        return None

    def _cell(self, measure: int, variable: int, column: int) -> float:
        return float(self._table[measure, variable, column])

    def _failures(self) -> str:
        return ", ".join(f"{each:.6g}" for each in self._failure)

    def _by_name(self) -> dict[str, Measures]:
        rows = self._table.swapaxes(0, 1).reshape(-1, len(Measures._fields), *self._shape)
        values = rows if self._shape else rows.tolist()
        return {name: Measures(*values[number]) for number, name in self._ranking}

    @once
    def inside(self) -> dict[str, dict[str, Any]]:
        """For a dynamic fault tree, the measures of the basic events inside its dynamic parts.

        Each entry also names its `part`.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", mttf=1000), sr.Block("b", mttf=1000)
        >>> sr.System(sr.pand(a, b)).importance(100).inside["a"]["part"]
        'pand(a, b)'
        """
        if self._given is None:
            return {}
        from sysrel.analysis.causes.inside_trees import measures_inside

        point, failure = self._point, self._failure
        found = measures_inside(point.study, point.clock, failure, *self._given, self.unavailable)
        return {
            name: {"part": part, **{k: self._shaped(v) for k, v in each._asdict().items()}}
            for name, part, each in found
        }

    @property
    def notes(self) -> list[str]:
        """The assumptions and warnings that belong to the answer.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> sr.System(a & ~b).importance().notes[-1]
        'The logic has NOT or XOR, so a measure may be negative...'
        """
        notes = self._point.notes()
        if self._point.states is not None:
            notes += self._point.states.importance_notes
        notes += self._rough.notes if self._rough else []
        if not self._point.study.logic.is_coherent():
            notes.append(
                say(
                    "The logic has NOT or XOR, so a measure may be negative. Fussell-Vesely takes "
                    "the minimal cuts without their working blocks, so it may pass 1."
                )
            )
        return notes

    def _data(self) -> dict[str, Any]:
        study, states = self._point.study, self._point.states
        is_numeric = states is not None and not states.has_exact_conditionals
        is_numeric |= self._rough is not None and not self._rough.is_exact
        return {
            "system": study.name,
            "method": "numeric" if is_numeric else self._point.method(),
            "measure": self.measure,
            "time": self.time,
            "time_unit": study.model.time_unit,
            "probability": self.probability,
            "blocks": {name: each._asdict() for name, each in self.blocks.items()},
            **({"inside": self.inside} if self.inside else {}),
            "parameters": {name: each._asdict() for name, each in self.parameters.items()},
            "unavailable": self.unavailable,
            "notes": self.notes,
        }

    def _page(self) -> list[str | Table]:
        point = self._point
        times: list[list[Cell]] = [[]]
        when: list[str] = []
        if point.times is not None and point.times.size > 1:
            times = [[time] for time in point.times.ravel().tolist()]
            when = [say("Time ({unit})", unit=point.study.model.time_unit)]
        shown = [i for i, measure in enumerate(self._table) if not np.isnan(measure).all()]
        rows = [
            [name, *time, *(self._cell(each, number, column) for each in shown)]
            for number, name in self._ranking
            for column, time in enumerate(times)
        ]
        title = say("Importance in {system}{point}", system=point.what(), point=point.when())
        page: list[str | Table] = [
            Table(title, [say("Block"), *when, *(_HEADINGS[i] for i in shown)], rows)
        ]
        if self.inside:
            rows = [
                [name, part, *time, *(float(np.ravel(each)[column]) for each in values)]
                for name, (part, *values) in ((n, e.values()) for n, e in self.inside.items())
                for column, time in enumerate(times)
            ]
            headings = [say("Block"), say("Part"), *when, *(_HEADINGS[i] for i in (0, 1, 4, 5))]
            page.append(Table(say("The blocks inside the dynamic parts"), headings, rows))
        if self.parameters:
            rows = [
                [name, *time, value, *(float(np.ravel(each)[column]) for each in slopes)]
                for name, (value, *slopes) in self.parameters.items()
                for column, time in enumerate(times)
            ]
            headings = [say("Parameter"), *when, say("Value"), "dQ/dx", say("Elasticity")]
            page.append(Table(say("Sensitivity of Q to each parameter x"), headings, rows))
        if point.cases is not None:
            page.append(
                say(
                    "The measures are of Q, {failure}: {values}.",
                    failure=_WHAT_Q_IS[self.measure],
                    values=self._failures(),
                )
            )
        spelt = dict(zip(Measures._fields, _HEADINGS, strict=True))
        for name in point.study.model.parameters if self.unavailable else ():
            spelt[f"derivative by {name}"] = say("derivative by {name}", name=name)
        missing = {spelt.get(name, name): why for name, why in self.unavailable.items()}
        return [*page, *footnotes(self.notes, missing)]
