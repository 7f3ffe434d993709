"""How to make a system better."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.design.redundancy.optimum import Optimum


class Designing(SystemBase):
    def optimize(
        self,
        time: float | None = None,
        *,
        limits: Mapping[str, float] | None = None,
        target: float | None = None,
        minimize: str | None = None,
        front: bool = False,
    ) -> "Optimum[Self]":
        """The most reliable filling of the design's slots, or the cheapest that meets a target.

        Where blocks are repaired, availability counts. The options override the design's own.
        `front` adds the best design for every cost. Under a time limit the answer is the best
        design found, with `optimal` false.
        """
        from sysrel.design.redundancy.optimize import optimize

        return optimize(self._study, self._of, time, limits or {}, target, minimize, front)
