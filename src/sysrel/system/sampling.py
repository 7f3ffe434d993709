"""Answers by sampling: simulation and uncertainty."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from sysrel.analysis.uncertainty.answer import Spread
    from sysrel.presentation.one_run import Run
    from sysrel.simulation.answer import Simulation


class Sampling(SystemBase):
    def simulate(
        self,
        time: float | str | Iterable[float | str] | None = None,
        *,
        runs: int | None = None,
        precision: float | None = None,
        seed: int | None = None,
        phases: bool = False,
        workers: int | None = None,
        scheduler: "str | Executor | None" = None,
    ) -> "Simulation":
        """Estimate the measures by Monte Carlo, each with a 95% interval.

        It makes `runs` runs, by default 100,000. With `precision` it goes on until each half-width
        is at most that share of its estimate, and `runs` is only a ceiling. The work goes to
        `workers` threads, or to `scheduler`: a Dask scheduler's address or any executor. One seed
        gives one answer wherever it runs. Ctrl-C or a time limit gives the estimates so far.

        >>> import sysrel as sr
        >>> a, b = (sr.Block(name, sr.Exponential(rate=1e-3)) for name in "ab")
        >>> round(sr.System(sr.standby(a, b)).simulate(1000, seed=1).mttf, -2)
        2000.0
        """
        from sysrel.simulation.simulate import simulate

        return simulate(
            self._study,
            self._in_unit(time),
            runs=runs,
            precision=precision,
            seed=seed,
            phases=phases,
            workers=workers,
            scheduler=scheduler,
        )

    def one_run(self, time: float | str | None = None, *, seed: int | None = None) -> "Run":
        """Simulate one history, and keep all that happens in it.

        Parameters
        ----------
        time : float or str, optional
            By default the mission time.
        seed : int, optional

        Returns
        -------
        Run
            A table of its `events`, which also has a `timeline()`.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.Block("pump", mttf=10)).one_run(1000, seed=1).events[-1].what
        'failed'
        """
        from sysrel.presentation.one_run import Run

        return Run(self._study, self._in_unit(time), seed)

    def uncertainty(
        self,
        time: float | str | None = None,
        *,
        runs: int | None = None,
        seed: int | None = None,
        mean: bool = False,
        measure: str | None = None,
    ) -> "Spread":
        """How the unreliability, or with repair the unavailability, varies with the parameters
        that have an uncertainty, over `runs` draws of them, by default 10,000. With `mean`, it is
        the mean of that probability from 0 to the time, such as PFDavg. A plant's `measure`, such
        as "production_availability" or "present_value", takes the place of the probability.

        >>> import sysrel as sr
        >>> q = sr.Parameter("q", 0.2, sr.Uncertainty("uniform", low=0.1, high=0.3))
        >>> system = sr.System(sr.Block("a", sr.Fixed(unreliability=q)))
        >>> round(system.uncertainty(seed=1).p95, 3)
        0.29
        """
        from sysrel.analysis.uncertainty.propagate import propagate

        return propagate(self._study, self._in_unit(time), runs, seed, mean=mean, of=measure)
