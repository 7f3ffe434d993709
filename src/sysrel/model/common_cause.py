"""Groups of blocks that one CCF event can fail together."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from sysrel.errors import ModelError, Where
from sysrel.messages import say
from sysrel.numerics.arrays import check_fraction
from sysrel.parameters.formula import complement

_SUM_TOLERANCE = 1e-4


@dataclass(frozen=True)
class CommonCause:
    """A common-cause group of blocks, or of their names, under exactly one of the four models.

    `mgl` lists beta, gamma and so on; `alpha` and `phi` list a factor for each size of CCF event
    from 1 up. The factors split a life's cumulative hazard, or with `split="probability"` its
    probability, as Open-PSA does. A fixed probability is always split as a probability.
    """

    members: tuple[str, ...]
    _: KW_ONLY
    beta: float | None = None
    mgl: tuple[float, ...] = ()
    alpha: tuple[float, ...] = ()
    phi: tuple[float, ...] = ()
    name: str = ""
    split: Literal["hazard", "probability"] = "hazard"
    label: str = ""
    where: Where | None = None

    def __post_init__(self) -> None:
        names = tuple(getattr(member, "name", member) for member in self.members)
        object.__setattr__(self, "members", names)
        for model in "mgl", "alpha", "phi":
            object.__setattr__(self, model, tuple(getattr(self, model)))
            for factor in getattr(self, model):
                check_fraction(say("a factor of {model}", model=model), factor)
        if len(names) < 2 or len(set(names)) < len(names):
            raise ModelError(say("a common-cause group needs two or more members, each named once"))
        if sum([self.beta is not None, bool(self.mgl), bool(self.alpha), bool(self.phi)]) != 1:
            raise ModelError(
                say("a common-cause group needs exactly one of beta, mgl, alpha and phi")
            )
        if self.split not in ("hazard", "probability"):
            raise ModelError(
                say("split is {split}; write hazard or probability", split=repr(self.split))
            )
        if self.beta is not None:
            check_fraction("beta", self.beta)
        model, most = (
            ("mgl", len(names) - 1) if self.mgl else ("alpha" if self.alpha else "phi", len(names))
        )
        factors = getattr(self, model)
        if len(factors) > most:
            raise ModelError(
                say(
                    "{model} has {count} factors for {count2} members; give at most {most}",
                    model=model,
                    count=len(factors),
                    count2=len(names),
                    most=most,
                )
            )
        if factors and model != "mgl" and abs((total := math.fsum(factors)) - 1) > _SUM_TOLERANCE:
            raise ModelError(
                say(
                    "the {model} factors add up to {total:.6g}; they must add up to 1",
                    model=model,
                    total=total,
                )
            )

    def shares(self) -> dict[int, float]:
        """For each size k, the share of a member's total that a shock on one given k members has.

        Size 1 is the member's own failure.
        """
        count = len(self.members)
        if self.beta is not None:
            return {1: complement(self.beta), count: self.beta}
        if self.phi:
            return dict(enumerate(self.phi, 1))
        if self.alpha:
            mean_size = sum(size * factor for size, factor in enumerate(self.alpha, 1))
            by_size = [size * factor / mean_size for size, factor in enumerate(self.alpha, 1)]
        else:
            by_size, reaching = [], 1.0
            for factor in (*self.mgl, 0.0):
                by_size.append(reaching * complement(factor))
                reaching = reaching * factor
        return {k: share / math.comb(count - 1, k - 1) for k, share in enumerate(by_size, 1)}
