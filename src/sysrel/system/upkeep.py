"""When to maintain a system, and how many spares to keep."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, overload

from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.simulation.on_demand import estimate
from sysrel.system.base import SystemBase
from sysrel.system.designing import as_names

if TYPE_CHECKING:
    from sysrel.design.maintenance.answer import MaintenancePlan
    from sysrel.design.spares.pools import PoolStock
    from sysrel.design.spares.spares import Spares


class Upkeep(SystemBase):
    def maintain(
        self,
        goal: str | None = None,
        *,
        keep: Iterable[str] = (),
        pfd: float | None = None,
        time: float | str | None = None,
    ) -> "MaintenancePlan[Self]":
        """The best ages and intervals of maintenance, or the longest intervals of proof tests.

        Parameters
        ----------
        goal : "cost", "availability" or "tests", optional
            The least long-run cost, the highest long-run availability, or the longest test
            intervals that meet `pfd` or else the model's requirements. By default it is the cost
            if the model has any, and the tests if it has no maintenance.
        keep : list of str
            The blocks that stay as they are.
        pfd : float, optional
            The highest PFDavg from 0 to `time`, or in the long run if there is no time.
        time : float or str, optional
            By default the mission time.

        Returns
        -------
        MaintenancePlan
            The age or the interval for each block, and the system under that plan.

        Examples
        --------
        >>> import sysrel as sr
        >>> valve = sr.Block("valve", sr.Exponential(1e-6), proof_test=sr.ProofTest("1 y"))
        >>> round(sr.System(valve).maintain(pfd=1e-3).blocks["valve"]["interval"])
        2001
        """
        from sysrel.design.maintenance.maintain import best_plan, goal_for, longest_tests

        study, kept = self._study, as_names(keep)
        if (goal := goal_for(study, goal, pfd is not None or time is not None)) == "tests":
            plan = longest_tests(study, self._of, kept, pfd, self._in_unit(time), _unmet)
        else:
            plan = best_plan(study, self._of, goal, kept, estimate)
        plan._draw = _plan_chart
        return plan

    @overload
    def spares(
        self,
        time: float | str | None = None,
        *,
        target: float,
        costs: Mapping[str, float] | None = None,
        parts: Mapping[str, Iterable[str]] | None = None,
        pool: None = None,
    ) -> "Spares": ...
    @overload
    def spares(self, *, target: float, pool: str) -> "PoolStock": ...
    def spares(
        self,
        time: float | str | None = None,
        *,
        target: float,
        costs: Mapping[str, float] | None = None,
        parts: Mapping[str, Iterable[str]] | None = None,
        pool: str | None = None,
    ) -> "Spares | PoolStock":
        """Find how many spare parts to keep.

        Without a `pool`, nothing is restocked, and the stock must last for `time`. With a `pool`,
        each part that is taken is ordered again, and the question is about the long run.

        Parameters
        ----------
        time : float or str, optional
            The time, in the system's unit or as text with a unit. By default it is the mission
            time.
        target : float
            The probability that the stock lasts. With a `pool`, it is the long-run availability
            that the system must reach.
        costs : dict of str to float, optional
            The price of one spare, by the name of a part or of a block.
        parts : dict of str to list of str, optional
            The blocks that share each stock, beyond those that a file declares together.
        pool : str, optional
            The name of one of the model's spare pools. Give only `target` beside it.

        Returns
        -------
        Spares or PoolStock
            The stock of each part and the cheapest kit, or with a `pool` its least stock.

        Examples
        --------
        With one failure expected, two or fewer occur with probability 2.5 / e = 0.92.

        >>> import sysrel as sr
        >>> pump = sr.System(sr.Block("pump", mttf=1000))
        >>> pump.spares(1000, target=0.9).parts["pump"]["stock"]
        2
        """
        if pool is not None:
            from sysrel.design.spares.pools import least_stock

            if time is not None or costs or parts:
                raise ModelError(
                    say("a pool is sized for the long run; give only {$target} beside {$pool}")
                )
            return least_stock(self._study, pool, target, estimate)
        from sysrel.design.spares.spares import spares

        pools = {name: as_names(blocks) for name, blocks in (parts or {}).items()}
        return spares(self._study, target, self._in_unit(time), costs or {}, pools)


def _plan_chart(plan: Any) -> Any:
    from sysrel.presentation.plant_charts import plan_chart

    return plan_chart(plan)


def _unmet(study: Any) -> list[Mapping[str, Any]]:
    from sysrel.analysis.measures.analyze import analyze
    from sysrel.presentation.requirements import judged

    verdicts = judged(analyze(study, [], {}), study, None).requirements
    if any(each["met"] is None for each in verdicts):
        raise UnsupportedError(
            say(
                "a requirement has no exact value to steer by; compare intervals with "
                "{@analyze $sweep}"
            )
        )
    return [each for each in verdicts if not each["met"]]
