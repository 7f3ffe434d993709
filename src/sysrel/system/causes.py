"""Why a system fails: cut sets, importance and the working."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.analysis.importance import Importance
    from sysrel.analysis.sets import MinimalSets


class Causes(SystemBase):
    """`time` defaults to the mission time. `steady` asks for a repaired system's steady state,
    and `mode`, "open" or "short", for one of the ways in which three-state elements fail."""

    def cuts(
        self,
        time: float | None = None,
        *,
        top: int | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        prime_implicants: bool = False,
        steady: bool = False,
        mode: str | None = None,
    ) -> "MinimalSets":
        """The minimal sets of blocks whose failure fails the system: counted, and listed lazily.

        `top` limits the listing. `max_order` and `cutoff` drop the larger and the less likely.

        >>> import sysrel as sr
        >>> a, b, c = map(sr.Block, "abc")
        >>> [cut.blocks for cut in sr.System((a | b) & c).cuts()]
        [('c',), ('a', 'b')]
        """
        limits = {"top": top, "max_order": max_order, "cutoff": cutoff}
        return self._sets("cut", time, steady, mode, prime_implicants=prime_implicants, **limits)

    def paths(
        self,
        time: float | None = None,
        *,
        top: int | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        prime_implicants: bool = False,
        steady: bool = False,
        mode: str | None = None,
    ) -> "MinimalSets":
        """The minimal sets of blocks that keep the system working, with the options of `cuts`."""
        limits = {"top": top, "max_order": max_order, "cutoff": cutoff}
        return self._sets("path", time, steady, mode, prime_implicants=prime_implicants, **limits)

    def importance(
        self,
        time: float | Iterable[float] | None = None,
        *,
        fussell_vesely: bool | None = None,
        steady: bool = False,
        mode: str | None = None,
    ) -> "Importance":
        """Seven measures for each block, and the sensitivity to each named parameter.

        Fussell-Vesely is left out where it is costly, unless `fussell_vesely` says otherwise.
        """
        from sysrel.analysis.importance import Importance
        from sysrel.analysis.moment import moment_of

        moment = moment_of(self._study, time, steady=steady, mode=mode)
        return Importance(moment, fussell_vesely=fussell_vesely)

    def _sets(
        self,
        kind: Literal["cut", "path"],
        time: float | None,
        steady: bool,
        mode: str | None,
        **options: Any,
    ) -> "MinimalSets":
        from sysrel.analysis.moment import one_moment
        from sysrel.analysis.sets import MinimalSets

        return MinimalSets(one_moment(self._study, time, steady=steady, mode=mode), kind, **options)
