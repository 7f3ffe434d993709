"""Why a system fails: cut sets, importance and the working."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.analysis.causes.failure_sequences import FailureSequences
    from sysrel.analysis.causes.importance import Importance
    from sysrel.analysis.causes.sets import MinimalSets
    from sysrel.analysis.compare.compare import Comparison
    from sysrel.render.explanation import Explanation


class Causes(SystemBase):
    """`time` defaults to the mission time. `steady` asks for a repaired system's steady state,
    and `mode`, "open" or "short", for one of the ways in which three-state elements fail.
    Probabilities that have no exact method are estimated, unless `estimates` is false."""

    def cuts(
        self,
        time: float | str | None = None,
        *,
        top: int | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        prime_implicants: bool = False,
        steady: bool = False,
        mode: str | None = None,
        estimates: bool = True,
    ) -> "MinimalSets":
        """The minimal sets of blocks whose failure fails the system: counted, and listed lazily.

        `top` limits the listing. `max_order` and `cutoff` drop the larger and the less likely.

        >>> import sysrel as sr
        >>> a, b, c = map(sr.Block, "abc")
        >>> [cut.blocks for cut in sr.System((a | b) & c).cuts()]
        [('c',), ('a', 'b')]
        """
        limits = {"top": top, "max_order": max_order, "cutoff": cutoff}
        return self._sets(
            "cut",
            time,
            steady,
            mode,
            prime_implicants=prime_implicants,
            estimates=estimates,
            **limits,
        )

    def paths(
        self,
        time: float | str | None = None,
        *,
        top: int | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        prime_implicants: bool = False,
        steady: bool = False,
        mode: str | None = None,
        estimates: bool = True,
    ) -> "MinimalSets":
        """The minimal sets of blocks that keep the system working, with the options of `cuts`."""
        limits = {"top": top, "max_order": max_order, "cutoff": cutoff}
        return self._sets(
            "path",
            time,
            steady,
            mode,
            prime_implicants=prime_implicants,
            estimates=estimates,
            **limits,
        )

    def importance(
        self,
        time: float | str | Iterable[float | str] | None = None,
        *,
        fussell_vesely: bool | None = None,
        steady: bool = False,
        mode: str | None = None,
        mean: bool = False,
        estimates: bool = True,
    ) -> "Importance":
        """Seven measures for each block, and the sensitivity to each named parameter.

        Fussell-Vesely is left out where it is costly, unless `fussell_vesely` says otherwise.
        With `mean`, they are of the mean probability of failure up to the time, such as PFDavg.
        """
        from sysrel.simulation.on_demand import importance

        return importance(
            self._study,
            self._in_unit(time),
            fussell_vesely=fussell_vesely,
            steady=steady,
            mode=mode,
            mean=mean,
            estimates=estimates,
        )

    def failure_sequences(
        self, time: float | str | None = None, *, top: int = 10
    ) -> "FailureSequences":
        """The likeliest orders of failures that fail each dynamic part of the system.

        Parameters
        ----------
        time : float or str, optional
            By default the mission time.
        top : int
            How many to list for each part.

        Returns
        -------
        FailureSequences

        Examples
        --------
        >>> import sysrel as sr
        >>> valve, pump = sr.Block("valve", mttf=1000), sr.Block("pump", mttf=500)
        >>> (part,) = sr.System(sr.pand(valve, pump)).failure_sequences(100).parts.values()
        >>> [each["blocks"] for each in part["sequences"]]
        [['valve', 'pump']]
        """
        from sysrel.analysis.causes.failure_sequences import failure_sequences

        return failure_sequences(self._study, self._in_unit(time), top)

    def explain(
        self,
        method: str = "reduction",
        time: float | str | None = None,
        *,
        on: str | None = None,
        fault: bool | None = None,
        steady: bool = False,
        mode: str | None = None,
    ) -> "Explanation":
        """The working of a hand method, or the system's formulas; docs/explain.md lists them.

        `on` is the first block to pivot on. `fault` makes the disjoint products those of failure,
        as they are by default for a fault tree.
        """
        from sysrel.analysis.explain.methods import explain
        from sysrel.render.explanation import Explanation

        time = self._in_unit(time)
        working = explain(self._study, method, time, on=on, fault=fault, steady=steady, mode=mode)
        return Explanation(working)

    def compare(
        self,
        systems: Iterable[str] | None = None,
        time: float | str | None = None,
        *,
        methods: Iterable[str] = ("exact",),
        times: Mapping[str, float | str] | None = None,
        estimates: bool = True,
    ) -> "Comparison":
        """Rank systems of this model, by default its tops, by "exact", "lambda" or "dn".

        A system with no exact method is ranked by its `estimates`. `times` gives a method a time of
        its own, as in {"dn": 240}.
        """
        from sysrel.analysis.compare.compare import compare
        from sysrel.simulation.on_demand import estimate

        if systems is not None:
            studies = {name: self.select(name)._study for name in _names("systems", systems)}
        else:
            studies = {name: self.select(name)._study for name in self.tops}
            own = self._study.model.system
            if own is not None and own not in self._study.model.tops().values():
                studies = {self.name: self._study} | studies
        time, methods = self._in_unit(time), _names("methods", methods)
        own_times = {method: self._in_unit(each) for method, each in (times or {}).items()}
        return compare(studies, time, methods, estimate if estimates else None, own_times)

    def as_fault_tree(self) -> Self:
        """The same system stated as a fault tree, which is how it is then saved and explained."""
        return self._restated(fault=True)

    def as_block_diagram(self) -> Self:
        """The same system stated as success logic."""
        return self._restated(fault=False)

    def _restated(self, *, fault: bool) -> Self:
        from sysrel.model.dual import restated

        return self._of(self._study.of(restated(self._study.model, self.structure, fault=fault)))

    def _sets(
        self,
        kind: Literal["cut", "path"],
        time: float | str | None,
        steady: bool,
        mode: str | None,
        **options: Any,
    ) -> "MinimalSets":
        from sysrel.simulation.on_demand import minimal_sets

        when = self._in_unit(time)
        return minimal_sets(self._study, kind, when, steady=steady, mode=mode, **options)


def _names(what: str, given: Iterable[str]) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise ModelError(
            say("{what} is {given}; give a list of names", what=what, given=repr(given))
        )
    return names
