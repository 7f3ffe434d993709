"""Named numbers."""

from typing import TYPE_CHECKING, Any, Self

from sysrel.messages import say
from sysrel.parameters.formula import Formula
from sysrel.parameters.keys import Number

if TYPE_CHECKING:
    from sysrel.parameters.uncertainty import Uncertainty


class Parameter(Formula):
    """A named number, usable wherever a number is. It may be text with a unit: "40 fpmh".

    With `uncertainty`, the value is its mean.

    >>> rate = Parameter("pump_rate", 4e-5)
    >>> rate, 2 * rate
    (Parameter('pump_rate', 4e-05), 8e-05)
    """

    name: str
    uncertainty: "Uncertainty | None"
    label: str
    _is_unset = False
    """Whether its value only holds the place of one that the user must give."""

    def __new__(
        cls,
        name: str,
        value: float | str,
        uncertainty: "Uncertainty | None" = None,
        *,
        label: str = "",
    ) -> Self:
        number = Number(None).accept(say("parameter '{name}'", name=name), value)
        if uncertainty is not None:
            uncertainty.check_mean(number)
        Formula.any_made = True
        self = super().__new__(cls, number, "parameter", (number,))
        self.name, self.uncertainty, self.label = name, uncertainty, label
        self.power = getattr(number, "power", None)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameter, (self.name, self.operands[0], self.uncertainty), {"label": self.label}

    def __repr__(self) -> str:
        return f"Parameter({self.name!r}, {self})"

    def __str__(self) -> str:
        return float.__repr__(self)
