"""Failures that stay hidden until a test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.model.block_keys.life import require_life
from sysrel.model.block_keys.trait import Trait
from sysrel.parameters.keys import A_FRACTION, A_POSITIVE_TIME, A_TIME, Key, Wording, accept_fields

_TEST_KEYS = (
    Key(
        "interval",
        A_POSITIVE_TIME,
        say("The time between tests."),
        say("Test interval"),
        "1 y",
        required=True,
    ),
    Key(
        "first",
        A_TIME,
        say("The time of the first test, by default one interval."),
        say("First test"),
        "6 mo",
    ),
    Key(
        "coverage",
        A_FRACTION,
        say("The share of hidden failures that a test finds."),
        say("Test coverage"),
        "90%",
        1,
    ),
)


@dataclass(frozen=True)
class ProofTest:
    """Failures stay hidden until a test, which finds the share `coverage` of them.

    Tests fall at `first` (by default one interval in) and every `interval` after it.
    """

    interval: float
    first: float | None = None
    coverage: float = 1.0

    if TYPE_CHECKING:

        def __init__(
            self,
            interval: float | str,
            first: float | str | None = None,
            coverage: float | str = 1.0,
        ): ...

    def __post_init__(self) -> None:
        accept_fields(self, _TEST_KEYS)

    @property
    def schedules(self) -> tuple[tuple[float, float], ...]:
        """The first time and the interval of each series of tests."""
        return ((self.interval if self.first is None else self.first, self.interval),)


_KEYS = (
    Key(
        "proof_test",
        "mapping",
        say("Failures stay hidden until the next test."),
        say("Proof test"),
        inner=_TEST_KEYS,
        make=ProofTest,
    ),
    Key(
        "diagnostic_coverage",
        A_FRACTION,
        say("Beside proof_test: the share of failures that show at once."),
        say("Diagnostic coverage"),
        "60%",
        0,
        headers=(),
    ),
)


def _accept(block: Any) -> None:
    accept_fields(block, _KEYS)
    if block.proof_test or block.diagnostic_coverage:
        require_life(block)
    if block.diagnostic_coverage and block.proof_test is None:
        raise ModelError(say("diagnostic_coverage needs a proof_test; add one, or leave it out"))


def _describe(block: Any, words: Wording) -> list[str]:
    if (test := block.proof_test) is None:
        return []
    phrase = say("tested every {interval}", interval=words.time(test.interval))
    if test.first is not None:
        phrase = say("{tested}, first at {time}", tested=phrase, time=words.time(test.first))
    if test.coverage != 1:
        phrase = say(
            "{tested}, finding {percent}%", tested=phrase, percent=words.number(100 * test.coverage)
        )
    if not block.diagnostic_coverage:
        return [phrase]
    return [
        phrase,
        say("diagnostics find {percent}%", percent=words.number(100 * block.diagnostic_coverage)),
    ]


PROOF_TEST = Trait(
    ("proof_test", "diagnostic_coverage"),
    _KEYS,
    say("a proof test"),
    accept=_accept,
    describe=_describe,
)
