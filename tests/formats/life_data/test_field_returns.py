import re
from math import inf

import pytest

from sysrel.errors import ModelError

SINGLE = [(120, 120, 1), (300, 300, 1), (400, inf, 1), (500, inf, 1)]
LOG = "Serial,Installed,Failure date|a,2024-01-01,2024-01-11|b,2024-01-01,"


def single(header, *words):
    rows = (f"{age},{word}" for age, word in zip((120, 300, 400, 500), words, strict=True))
    return "|".join([f"Hours,{header}", *rows])


def refusal(read, text, **wanted):
    with pytest.raises(ModelError) as caught:
        read(text, **wanted)
    return str(caught.value)


def offers(read, text):
    found = re.findall(r"columns=\{'([^']*)': '([^']*)'\}", refusal(read, text))
    return [{header: meaning} for header, meaning in found if meaning != "ignore"]


@pytest.mark.parametrize(
    "text",
    [
        single("Failure mode", "cap short", "crack", "NFF", "No trouble found"),
        single("Root cause", "cap short", "crack", "Could not duplicate", "Tested OK"),
        single("Вид отказа", "обрыв", "КЗ", "дефект не подтвердился", "отсутствует"),
        single("Result", "Confirmed failure", "NG", "NTF", "In field"),
    ],
)
def test_a_return_with_no_fault_is_no_failure(read, text):
    assert read(text)[0] == SINGLE


def test_a_cause_that_is_not_found_is_still_a_failure(read):
    text = single("Root cause", "not found", "cause of failure not confirmed", "", "")
    assert read(text)[0] == SINGLE


@pytest.mark.parametrize(
    "text",
    [
        single("Disposition", "Scrap", "Repair", "NFF", "NFF"),
        single("Comment", "PSU gone", "no boot", "still running", "still running"),
        single("Status", "returned", "scrapped", "active", "active"),
        single("Finding", "cap", "solder", "NFF", ""),
        single("RMA #", "R-17", "R-18", "", "").replace("Hours", "Usage"),
    ],
)
def test_the_advice_leads_to_the_right_units(read, text):
    (columns,) = offers(read, text)
    assert read(text, columns)[0] == SINGLE


@pytest.mark.parametrize(
    ("header", "entry"), [("Symptom", "no boot"), ("RMA #", "R-17"), ("Return date", "2024-01-02")]
)
def test_entries_that_only_returned_units_have(read, header, entry):
    text = single(header, entry, entry, "", "")
    assert f"only some units have something under '{header}'" in read(text)[2]
    assert read(text, {header: "failure mode"})[0] == SINGLE


def test_unknown_words_may_go_to_either_side(read):
    text = single("Status", "failed", "smoked", "running", "running")
    first, second = offers(read, text)
    assert read(text, second)[0] == SINGLE
    assert "read as running: 'smoked', 'running'" in read(text, first)[2]


@pytest.mark.parametrize("none", ["9999-12-31", "1900-01-01", "00.01.1900", "still running"])
def test_what_stands_for_no_date(read, none):
    assert read(LOG + none, as_of="2024-01-31")[0] == [(10, 10, 1), (30, inf, 1)]


def test_a_claim_with_no_fault_ends_the_record(read):
    text = "Installed,Failure date,Status|2024-01-01,2024-01-11,failed|2024-01-01,2024-01-21,NFF"
    assert read(text)[0] == [(10, 10, 1), (20, inf, 1)]


def test_no_fault_in_a_failed_row_is_noted(read):
    text = "Hours,Status,Finding|120,F,cap|300,F,NFF|400,S,|500,S,"
    records, _, notes = read(text)
    assert records == SINGLE
    assert "'NFF' under 'Finding' are counted as failed: line 3" in notes


@pytest.mark.parametrize("header", ["Remaining", "Balance"])
def test_units_left_after_each_readout(read, header):
    records, _, _ = read(f"Hours,Failures,{header}|168,1,49|500,2,47|1000,3,44")
    assert records == [(168, 168, 1), (500, 500, 2), (1000, 1000, 3), (1000, inf, 44)]


def test_returns_among_the_units_shipped(read):
    text = "Hours,Units shipped,Units returned|100,1000,8|200,1200,7"
    records, _, _ = read(text, offers(read, text)[0])
    assert sorted(records) == [(0, 100, 8), (0, 200, 7), (100, inf, 992), (200, inf, 1193)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SN,Hours,Status|A,120,F|other 97 units,1000,S", "several units"),
        ("Hours,Failures,Survivors|168,1,49|500,2,45|1000,3,40", "units left of one group"),
        ("Hours,Cumulative failures,Sample size|168,1,50|500,3,50", "add a column named failed"),
        ("SN,Hours|Failed units,|P1,120|P2,300|Still running,|P3,400", "a heading"),
        (single("Failure mode", "open", "short", "not confirmed", "none"), "'not confirmed'"),
    ],
)
def test_what_would_lose_or_multiply_units_is_refused(read, text, words):
    assert words in refusal(read, text)


def test_a_failure_after_the_last_day_is_refused(read):
    assert "2024-01-11, which is after" in refusal(read, LOG, as_of="2024-01-05")
