"""The parameters of a Galileo file, which have no values there."""

from sysrel.messages import say
from sysrel.model.features import Feature
from sysrel.parameters.parameter import Parameter


class Unset(Parameter):
    """Its value only holds the place, and every question is refused until it has been set."""

    _is_unset = True

    @classmethod
    def named(cls, name: str) -> "Unset":
        return cls(name, 0.5)


UNSET = Feature(
    say("a parameter until {$set} gives it a value"),
    lambda found: [n for n, each in found.model.parameters.items() if isinstance(each, Unset)],
)
