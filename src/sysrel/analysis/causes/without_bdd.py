"""Importance where some module has no BDD: from an elimination, or from bounds that agree.

Q0 and Q1 then keep their digits, but Birnbaum's measure is their difference. It is given where it
is sure to six digits, and left out for the blocks that matter too little for that.
"""

import numpy as np

from sysrel.analysis.evaluators.states import Conditionals
from sysrel.analysis.study import Study
from sysrel.engine.compiled import Cases, Compiled, Form
from sysrel.engine.conditionals import SURE, with_doubts
from sysrel.errors import LimitError
from sysrel.messages import message_of, say
from sysrel.numerics.arrays import Array

NO_UNIONS = say(
    "it needs a whole decision diagram, which takes long for this system; {$fussell_vesely} lets "
    "it take as long as it needs"
)


def without_bdd(study: Study) -> "WithoutBdd | None":
    """None if the system has its BDDs, or needs them."""
    if study.evaluator.dependence is not None:
        return None
    form = study.inputs.for_importance
    if isinstance(form, Compiled) and not form.seconds_a_case:
        return None
    return WithoutBdd(form, len(study.variables))


class WithoutBdd:
    def __init__(self, form: Form, count: int) -> None:
        self._form: Form | None = form
        self._count, self.is_exact = count, True
        self._doubts = np.zeros((count, 1))
        self.unavailable: dict[str, str] = {}

    def __getstate__(self) -> dict[str, object]:
        """The form lives in the kernel."""
        return vars(self) | {"_form": None}

    @property
    def notes(self) -> list[str]:
        if self.is_exact:
            return []
        return [
            say(
                "The exact work was far from its end, so the figures come from guaranteed bounds. "
                "Those on Q agree to 8 digits, and the measures that are given are sure to 6."
            )
        ]

    def conditionals(self, cases: Cases) -> Conditionals:
        """Birnbaum's measure is whole here, as a sum over the blocks needs it."""
        failure, perfect, failed, birnbaum, self._doubts = self._tables(cases)
        if np.isnan(perfect).any() or np.isnan(failed).any():
            reason = say("it is left out where the bounds on Q0 or Q1 do not agree to six digits")
            self.unavailable |= dict.fromkeys(["rrw"] * bool(np.isnan(perfect).any()), reason)
            self.unavailable |= dict.fromkeys(
                ["raw", "diagnostic"] * bool(np.isnan(failed).any()), reason
            )
        return Conditionals(failure, perfect, failed, birnbaum)

    def sure(self, birnbaum: Array) -> Array:
        """Birnbaum's measure from `conditionals`, with NaN where its digits are not sure."""
        return self._masked(birnbaum, self._doubts, "birnbaum", "criticality")

    def structural(self, *, is_needed: bool) -> Array:
        half = np.full((1, 1), 0.5)
        try:
            *_, birnbaum, doubts = self._tables(Cases(half, half, np.zeros(self._count, np.uint32)))
        except LimitError as error:
            if is_needed:
                raise
            self.unavailable["structural"] = message_of(error)
            return np.full((self._count, 1), np.nan)
        return self._masked(birnbaum, doubts, "structural")

    def _tables(self, cases: Cases) -> list[Array]:
        from sysrel.engine.bracketed import Bracketed

        assert self._form is not None, "an answer that was copied has all its figures"
        if isinstance(self._form, Bracketed):
            table = self._form.conditionals(cases)
        else:
            assert isinstance(self._form, Compiled)
            table = with_doubts(self._form, cases)
        self.is_exact = self._form.is_exact
        return [table[0], *np.split(table[1:], 4)]

    def _masked(self, values: Array, doubts: Array, *names: str) -> Array:
        is_lost = doubts > SURE * np.abs(values)
        if is_lost.any():
            reason = say(
                "it is left out for {count:,} of the blocks, where the difference Q1 - Q0 is below "
                "{most:.1e} and too small to keep six digits",
                count=int(is_lost.any(axis=1).sum()),
                most=1.05 * float((np.abs(values) + doubts)[is_lost].max()),
            )
            self.unavailable |= dict.fromkeys(names, reason)
        return np.where(is_lost, np.nan, values)
