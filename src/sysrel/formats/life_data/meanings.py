"""The meanings that a column of life data can be given."""

from sysrel.formats.life_data.hints import PERHAPS, hint_of, listed
from sysrel.formats.spreadsheet.headers import Header, Headers

MEANINGS = listed(
    time="age, upper",
    status="state",
    failed="event, failures",
    running="censored, suspended",
    count="quantity",
    last_ok="last inspection",
    lower="lower bound",
    entry="entry age",
    failure_times="failure time",
    running_times="suspension times",
    inspected="population",
    at_risk="number at risk",
    install_date="installed",
    end_date="removal date",
    failure_date="date of failure",
    entry_date="date of entry",
    origin="start reading",
    failure_mode="mode",
    group="subset",
    id="serial",
    unit="time unit",
)
"""What a user can say that a column means."""

AGE_KEYS = ("time", "failure times", "running times", "last ok", "lower", "entry", "origin")
AGE_TOPICS = ("time", "failure time", "running time", "end", "upper", "lower", "last ok", "start")
_KEY_OF_TOPIC = dict.fromkeys((*AGE_TOPICS, "entry"), "time")
_KEY_OF_TOPIC |= {"censor": "status", "status": "status", "count": "count"}


class LifeHeaders(Headers):
    """A first guess at each column, from which a table finds a row of units under its header."""

    def __init__(self) -> None:
        super().__init__(MEANINGS)

    def meaning(self, text: str) -> Header | None:
        hint = hint_of(text)
        if (header := super().meaning(text)) is not None and header.key != "unit":
            return header._replace(unit=hint.unit)
        key = _KEY_OF_TOPIC.get(hint.topic) if hint.strength > PERHAPS else None
        return Header(key, 0, hint.unit, text) if key else None
