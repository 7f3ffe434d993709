"""The columns of a safety function, whose short headers mean something only beside a proof test."""

import re

from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.looks import bare_name
from sysrel.formats.spreadsheet.rate_headers import share_of_rate
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_INTERVAL, _COVERAGE = "proof_test.interval", "proof_test.coverage"
_SHORT_FOR_TEST = "ti", "t1", "τ", "tproof", "t_proof"
_BESIDE_A_TEST = {
    _COVERAGE: Phrases(
        "test coverage, pt coverage, proof coverage, cpt, c pt, proof test effectiveness, "
        "proof test efficiency, test effectiveness, охват проверки, охват проверкой"
    ),
    "proof_test.duration": Phrases(
        "test duration, proof test duration, длительность проверки, продолжительность проверки"
    ),
    "proof_test.first": Phrases("first test, first proof test, первая проверка"),
}
_SOME_COVERAGE = Phrases("coverage, cov, effectiveness, охват, полнота")
# PST alone is as often the process safety time.
_PARTIAL = re.compile(
    r"(?i)partial[ -]?(?:valve )?(?:stroke|test)|\bpvst\b|\bpst[ _](?:interval|cov|period)"
)
_DIAGNOSTIC = re.compile(r"(?i)diag|\bdc\b|диагн")


def take_proof_columns(table: Table) -> None:
    numeric = [each for each in table.idle() if table.values(each).are_numbers]
    for column in numeric:
        name = bare_name(column)
        is_short_for_test = name.casefold() in _SHORT_FOR_TEST and column.text != name
        is_tested = _INTERVAL in table.headers
        if is_short_for_test and not is_tested and any(map(share_of_rate, table.idle())):
            table.use(column, _INTERVAL)
    if _INTERVAL not in table.headers:
        _ask_for_interval(table, numeric)
        return
    for column in (each for each in numeric if not each.key):
        name = bare_name(column)
        if name == "DC":
            table.use(column, "diagnostic_coverage")
        for key, spellings in _BESIDE_A_TEST.items():
            if name in spellings and key not in table.headers:
                table.use(column, key)
    for column in (each for each in numeric if not each.key):
        _refuse_other_test(table, column)


def _refuse_other_test(table: Table, column: Column) -> None:
    """A coverage that went unread would make the test perfect, and PFDavg too low."""
    if _PARTIAL.search(column.text):
        column.is_settled = True
        column.refusal = say(
            "the column '{header}' is about a partial test, but a row can have only one test; give "
            "the block a list of tests in a model file, or leave the column out with {leave}",
            header=shorten(column.text),
            leave=table.remedy(column, IGNORE),
        )
    elif _SOME_COVERAGE.occur_in(bare_name(column)):
        meaning = "diagnostic_coverage" if _DIAGNOSTIC.search(column.text) else _COVERAGE
        if meaning not in table.headers:
            table.refuse(column, say("the coverage of a test"), meaning)


def _ask_for_interval(table: Table, numeric: list[Column]) -> None:
    """Otherwise each of the two rates would be refused, and be offered as the whole rate."""
    shares = {share_of_rate(each): each for each in numeric}
    has_life = not table.headers.keys().isdisjoint(("rate", "total rate", "rate_du", "mttf"))
    if has_life or "du" not in shares or "dd" not in shares:
        return
    for column in filter(share_of_rate, numeric):
        table.ignore(column)
    shares["du"].refusal = say(
        "the undetected failures under '{header}' need a test interval; give it in a column headed "
        "'{other}', or choose one rate with {use}",
        header=shorten(shares["du"].text),
        other="Proof test interval (months)",
        use=table.remedy(shares["du"], "rate"),
    )
