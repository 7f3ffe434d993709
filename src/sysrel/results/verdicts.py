"""Requirements beside their values, as a table."""

from collections.abc import Iterable, Mapping
from typing import Any

from sysrel.messages import say, say_count
from sysrel.results.table import Cell, Estimated, Table
from sysrel.results.titles import TITLES, name_of, with_unit

Verdict = Mapping[str, Any]

_TITLES = TITLES | {
    "open": say("Failed open"),
    "short": say("Failed short"),
    "failures": say("Mean number of failures"),
    "demand_met": say("Probability that demand is met"),
}
WORDS = {True: say("met"), False: say("NOT MET"), None: say("undecided")}


def verdict_page(
    verdicts: Iterable[tuple[Cell, Verdict]], time_unit: str, key: str = ""
) -> list[str | Table]:
    """With a `key`, each verdict's own label stands in a first column of that name."""
    labelled = list(verdicts)
    if not labelled:
        return []
    every = [verdict for _, verdict in labelled]
    columns: list[tuple[str, list[Cell]]] = [
        (key, [label if key else None for label, _ in labelled]),
        (say("Label"), [each["label"] or None for each in every]),
        (say("System"), [each["system"] for each in every]),
        (say("Measure"), [_title(each) for each in every]),
        (say("Time ({unit})", unit=time_unit), [each["time"] for each in every]),
        (say("At least"), [each["at_least"] for each in every]),
        (say("At most"), [each["at_most"] for each in every]),
        (say("Value"), [_value(each) for each in every]),
        (say("Lower bound"), [each["bounds"] and each["bounds"][0] for each in every]),
        (say("Upper bound"), [each["bounds"] and each["bounds"][1] for each in every]),
        (say("Verdict"), [WORDS[each["met"]] for each in every]),
    ]
    kept = [(name, cells) for name, cells in columns if any(c is not None for c in cells)]
    rows = list(zip(*(cells for _, cells in kept), strict=True))
    reasons = dict.fromkeys(
        say(
            "No verdict on {measure} of {system}: {reason}.",
            measure=name_of(each["measure"]),
            system=each["system"],
            reason=each["reason"],
        )
        for each in every
        if each["met"] is None
    )
    if any(each["interval"] and each["met"] is not None for each in every):
        reasons[say("A verdict on an estimate, marked ~, holds for all of its 95% interval.")] = (
            None
        )
    return [Table(say("Requirements"), [name for name, _ in kept], rows), tally(every), *reasons]


def tally(verdicts: Iterable[Verdict]) -> str:
    met = [each["met"] for each in verdicts]
    if all(met):
        return say("Every requirement is met.")
    if None not in met:
        return say_count(
            "{count} of {total} is not met.",
            "{count} of {total} are not met.",
            met.count(False),
            total=len(met),
        )
    return say(
        "Met: {met}. Not met: {failed}. Undecided: {undecided}.",
        met=met.count(True),
        failed=met.count(False),
        undecided=met.count(None),
    )


def _title(verdict: Verdict) -> str:
    title = _TITLES[verdict["measure"].removeprefix("steady_")]
    if verdict["is_steady"]:
        title = say("{measure} in the long run", measure=title)
    return with_unit(title, verdict["unit"])


def _value(verdict: Verdict) -> Cell:
    value: Cell = verdict["value"]
    if verdict["interval"] and isinstance(value, float):
        return Estimated(value, *verdict["interval"])
    return value
