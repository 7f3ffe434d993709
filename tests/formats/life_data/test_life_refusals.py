from math import inf

import pytest

import sysrel as sr

TWO = [(5, 5, 1), (6, inf, 1)]


@pytest.mark.parametrize(
    ("text", "message", "columns", "records"),
    [
        (
            "time,status|5,1|6,0",
            "csv:2: the status '1' under status could mean",
            {"status": "failed"},
            TWO,
        ),
        ("time,cens|5,0|6,1", "could mean failed or running", {"cens": "running"}, TWO),
        ("T,C|5,1|6,0", "could mean failed or running", {"C": "failed"}, TWO),
        ("time,status|5,2|6,1", "'2', '1' under status", {"status": "failed (2)"}, TWO),
        ("time,event|5,2|6,1", "'2' under event", {"event": "failed (2)"}, TWO),
        ("time,status|5,replaced|6,ok", "'replaced' under status", {"status": "running (ok)"}, TWO),
        (
            "time,status|5,removed|6,ok",
            "'removed' under status",
            {"status": "failed (removed)"},
            TWO,
        ),
        ("time,status|5,F|6,", "csv:3: the status is missing", {"status": "failed (f)"}, TWO),
        ("time,flag|5,1|6,0", "'flag' seems to say which", {"flag": "failed"}, TWO),
        ("time,note|5,|6,still running", "is missing", {"note": "running (still running)"}, TWO),
        ("time,stauts|5,a|6,b", "'stauts' is unknown", {"stauts": "failed (a)"}, TWO),
        ("time,status,failed|5,F,1|6,S,1", "csv:3: .* disagree", {"failed": "ignore"}, TWO),
        ("time,age,event|5,50,1|6,40,0", "could each be the age", {"time": "time"}, TWO),
        ("5,1|6,0", "no header", {"1": "time", "2": "failed"}, TWO),
        (
            "time,removal date|5,2024-01-31|6,",
            "only some units",
            {"removal date": "failure date"},
            TWO,
        ),
        ("N,time,status|1,5,F|2,6,S", "may count units", {"N": "ignore"}, TWO),
        ("time,status,weight|5,F,1|6,S,9", "looks like a count", {"weight": "ignore"}, TWO),
        (
            "time,status,k|5,F,1|6,S,90",
            "looks like a count",
            {"k": "count"},
            [TWO[0], (6, inf, 90)],
        ),
        ("start,end,status|2,7,F|3,9,S", "several ways", {"start": "origin"}, TWO),
        (
            "start,end,status|2,5,F|0,6,S",
            "several ways",
            {"start": "entry"},
            [(5, 5, 1, 2), TWO[1]],
        ),
        ("start,end,status|2,5,F|3,6,S", "several ways", {"start": "last ok"}, [(2, 5, 1), TWO[1]]),
        ("x,c,tr|5,0,9|6,1,9", "right truncation", {"tr": "ignore"}, TWO),
        (
            "Model,Units,Hours,Failures|A,100,8760,1|B,50,8760,0",
            "'Failures' may count the failures among 'Units'",
            {"Units": "inspected"},
            [(0, 8760, 1), (8760, inf, 149)],
        ),
        (
            "pump,hours,failures|A,900,3|B,500,0",
            "repaired units",
            {"failures": "failed"},
            [(900, 900, 3)],
        ),
    ],
)
def test_a_doubt_is_named_and_a_column_option_settles_it(read, text, message, columns, records):
    with pytest.raises(sr.ModelError, match=message) as refusal:
        read(text)
    assert "column" in str(refusal.value)
    assert read(text, columns)[0] == records


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,count|-5,1|0,1|7,1.5", r"(?s):2: the time -5.*:3: a failure.*:4: the count"),
        ("time,last ok|5,6", "csv:2: last ok is 6"),
        ("failures,number of failures,last ok|5,2,9", "csv:2: last ok is 9"),
        ("failure year|2010|2015", "years of the calendar"),
        ("time,status,failures|5,F,3|8,S,0", "'failures' looks like a count"),
        ("1,410|2,655", "commas may stand inside numbers"),
        ("hours,failures|100000,3", "repaired units"),
        ("time,acceleration factor|5,10|6,20", "factor of the ages"),
        ("installed,removed,hours per day|2020-01-01,2020-03-01,8", "factor of the ages"),
        ("installed,removed,delay (h)|2020-01-01,2020-03-01,8", "or come from the dates"),
        ("time,entry|5,6", "csv:2: the entry 6 is after"),
        ("time,status|5,interval", "give its start"),
        ("lower,upper,observed|5,9,0|6,6,1", "running, yet has two bounds"),
        ("time,cumulative failures|5,2|9,7", "running total"),
        ("Part,MTBF|fan,900", "no column gives the ages"),
        ("failure date|2024-01-31", "when each unit was new"),
        ("start,end|2024-02-01,2024-01-31", "before the install date"),
        ("start,end|13/01/2024,01/14/2024", "different orders"),
        ("time (fortnights)|5", "unknown unit"),
        ("Наработка, ч|5,5|7,25", "decimal commas"),
        ("id,time,event|a,1,1|a,5,0|b,2,1|b,6,0|c,3,1|c,7,0", "counted from their first start"),
    ],
)
def test_what_is_wrong_is_named(read, text, message):
    with pytest.raises(sr.ModelError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("time,censor|5,0|6,1", "Some programs mean the opposite"),
        ("time,count|5,1|6,2|Total,9", "rows add up to 3"),
        ("Test of 50 units|time|5|6", "more than the 2 units"),
        ("time|5|6|9|9|9|9", "Many units have the greatest time"),
        ("time,cycles|5,70|6,90", "not 'cycles'"),
        ("days,failures|5,3|9,7|12,2", "If some outlived the last row"),
    ],
)
def test_an_assumption_is_said(read, text, note):
    assert note in read(text)[2]
