"""How to make a system better."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Self

from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.model.model import HOURS_IN
from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.design.allocation.answer import Allocation
    from sysrel.design.redundancy.optimum import Optimum
    from sysrel.design.spares.spares import Spares
    from sysrel.system.fits import Fits


class Designing(SystemBase):
    def optimize(
        self,
        time: float | str | None = None,
        *,
        steady: bool = False,
        limits: Mapping[str, float] | None = None,
        target: float | None = None,
        minimize: str | None = None,
        front: bool = False,
    ) -> "Optimum[Self]":
        """The most reliable filling of the design's slots, or the cheapest that meets a target.

        Where blocks are repaired, availability counts: at `time`, or in the `steady` state.
        The options override the design's own.
        `front` adds the best design for every cost. Under a time limit the answer is the best
        design found, with `optimal` false.
        """
        from sysrel.design.redundancy.optimize import optimize

        return optimize(
            self._study,
            self._of,
            self._in_unit(time),
            steady,
            limits or {},
            target,
            minimize,
            front,
        )

    def allocate(
        self,
        time: float | str | None = None,
        *,
        target: float,
        steady: bool = False,
        method: str = "proportional",
        keep: Iterable[str] = (),
    ) -> "Allocation":
        """A target for each block, such that the system just meets `target`.

        `method` is "equal", "proportional" or "effort". The blocks in `keep` stay as they are.
        Where blocks are repaired, the targets are availabilities.
        """
        from sysrel.design.allocation.allocate import allocate

        return allocate(self._study, target, self._in_unit(time), steady, method, _names(keep))

    def spares(
        self,
        time: float | str | None = None,
        *,
        target: float,
        costs: Mapping[str, float] | None = None,
        parts: Mapping[str, Iterable[str]] | None = None,
    ) -> "Spares":
        """Each part's stock that lasts `time` with probability `target`, and the cheapest kit.

        `parts` names the blocks that share each stock, beyond those that a file declares
        together. `costs` gives the price of one spare, by the name of a part or of a block.
        """
        from sysrel.design.spares.spares import spares

        pools = {name: _names(blocks) for name, blocks in (parts or {}).items()}
        return spares(self._study, target, self._in_unit(time), costs or {}, pools)


def fit(
    failures: str | os.PathLike[str] | Iterable[float],
    *,
    running: Iterable[float] | None = None,
    entry: float | Iterable[float] | None = None,
    laws: Iterable[str] | None = None,
    confidence: float = 0.95,
    time_unit: str | None = None,
) -> "Fits":
    """Life distributions fitted to field data, ranked by AIC.

    Give a CSV or XLSX file, or the ages at which units failed and those of units still `running`.
    `time_unit` is that of bare numbers and of the answer: by default the file's own, or hours.

    >>> fit([100, 300], running=[600], laws=["exponential"]).best.line
    '{rate: 0.002/h}'
    """
    from sysrel.design.fitting.life_data import from_times
    from sysrel.design.fitting.ranking import fit_distributions
    from sysrel.system.fits import Fits

    if time_unit is not None and time_unit not in HOURS_IN:
        raise ModelError(unknown(say("time unit"), time_unit, HOURS_IN))
    if not isinstance(failures, str | os.PathLike):
        data = from_times(
            failures,
            () if running is None else running,
            0 if entry is None else entry,
            time_unit or "h",
        )
    elif running is None:
        from sysrel.formats.life_data import read_life_data

        data = read_life_data(failures, time_unit)
    else:
        raise ModelError(
            say("a file holds its own running units; give `running` only with numbers")
        )
    return Fits(**vars(fit_distributions(data, None if laws is None else _names(laws), confidence)))


def _names(given: Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)
