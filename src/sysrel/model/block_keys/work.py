"""The keys that repairs, maintenance and proof tests have in common."""

from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.given import distribution_key
from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.parameters.keys import A_FACTOR, A_FRACTION, A_POSITIVE_TIME, A_TIME, Key, Wording

Span = float | Distribution
"""How long something takes: exactly that long, or a time from that distribution."""

AN_AMOUNT = A_FACTOR


def span_key(name: str, help: str, label: str, example: str, **more: Any) -> Key:
    shapes = Key("", A_TIME), distribution_key(name, "", "")
    return Key(name, "either", help, label, example, inner=shapes, **more)


def law_of(span: Span | None) -> Distribution:
    if isinstance(span, Distribution):
        return span
    from sysrel.distributions.deterministic import Deterministic

    return Deterministic(span or 0.0)


def span_text(span: Span, words: Wording) -> str:
    return words.distribution(span) if isinstance(span, Distribution) else words.time(span)


def with_effort(phrase: str, work: Any, words: Wording) -> str:
    """The description of a test or a maintenance, with what it takes."""
    if work.duration:
        phrase = say("{work}, taking {time}", work=phrase, time=span_text(work.duration, words))
    if work.cost:
        phrase = say("{work}, for {cost}", work=phrase, cost=words.number(work.cost))
    return phrase


def check_span(name: str, span: Span | None) -> None:
    if isinstance(span, Distribution) and not (span.depends_on_time and span.is_life):
        raise ModelError(say("{key} needs a law of time; give a time, or such a law", key=name))


def check_fits(duration: Span, interval: float | None) -> None:
    if interval is not None and not isinstance(duration, Distribution) and duration >= interval:
        raise ModelError(
            say("the duration is as long as the interval, or longer; check their units")
        )


def check_age_model(word: object) -> None:
    if word not in AGE_MODEL.words:
        raise ModelError(unknown("age_model", str(word), AGE_MODEL.words))


DURATION = span_key(
    "duration", say("How long the block is out of service."), say("Duration"), "8 h", default=0
)
COST = Key("cost", AN_AMOUNT, say("What it costs each time."), say("Cost"), "200", 0)
AGE_KEPT = Key(
    "age_kept",
    A_FRACTION,
    say("The share of its age that the block keeps: 0 is as new, and 1 is as old."),
    say("Age kept"),
    "25%",
    0,
)
AGE_MODEL = Key(
    "age_model",
    "choice",
    say(
        "What age_kept is a share of: all of the age (kijima2), or the age since the last such "
        "work (kijima1)."
    ),
    say("Age model"),
    "kijima2",
    "kijima2",
    words=("kijima1", "kijima2"),
)
MAINTENANCE_KEYS = (
    Key(
        "age",
        A_POSITIVE_TIME,
        say("The running time after which the work falls due."),
        say("At the age"),
        "4000 h",
    ),
    Key(
        "interval",
        A_POSITIVE_TIME,
        say("The time between two such works by the calendar, whatever the age."),
        say("Every"),
        "1 y",
    ),
    Key(
        "first",
        A_TIME,
        say("Beside interval: the time of the first work, by default one interval."),
        say("First at"),
        "6 mo",
    ),
    DURATION,
    COST,
    AGE_KEPT,
    AGE_MODEL,
)
