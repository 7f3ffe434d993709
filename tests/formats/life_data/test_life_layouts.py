import datetime
from math import inf

import openpyxl
import pandas as pd
import pytest

import sysrel as sr
from sysrel.formats.life_data.states import State, state_of

PLAIN = [(120, 120, 2), (300, 300, 1), (500, inf, 3)]
SINGLE = [(120, 120, 1), (300, 300, 1), (400, inf, 1), (500, inf, 1)]
FOUND = [(0, 100, 2), (100, 200, 5), (200, 300, 7), (300, inf, 20)]
LATE = [(34, 34, 1, 30), (41, inf, 1, 20), (45, 45, 1)]
DATED = [(10, 10, 1), (31, 31, 1), (60, inf, 1)]


def single(header, failed, running):
    return f"{header}|120,{failed}|300,{failed}|400,{running}|500,{running}"


@pytest.mark.parametrize(
    "text",
    [
        "time,status,count|120,failed,2|300,F,|500,running,3",
        "Pump log||Qty;Age (h);State|2;120,0;Failed|1;300;Failed|3;500;Suspended",
        "hours,censored|120,0|120,no|300,0|500,1|500,yes|500,TRUE",
        "time,event,n|120,1,2|300,1,1|500,0,3",
        "time,failures,suspensions|120,2,0|300,1,|500,0,3",
        "time,failed,censored,count|120,1,0,2|300,1,0,1|500,0,1,3",
        "time,No. failed,No. suspended,total|120,2,0,2|300,1,0,1|500,0,3,3",
        "time,quantity,category|120,2,F|300,1,F|500,3,C",
        "x,c,n|120,0,2|300,0,1|500,1,3",
        "event time,censor code,number of events|120,F,2|300,F,1|500,C,3",
        "failures,right censored|120,500|120,500|300,500",
        "failures,number of failures,right censored,number of right censored|120,2,500,3|300,1,,",
        "Failures,Qty,Suspensions,Qty|120,2,500,3|300,1,,",
        "Failure times,Running times|120,500|120,500|300,500",
        "Time to failure,Suspensions|120,500|120,500|300,500",
        "F,S|120,500|120,500|300,500",
        "Number in State,State F or S,State End Time,Subset ID|2,F,120,a|1,F,300,a|3,S,500,a",
        "Hours,Censoring Indicator,Count|120,Failed,2|300,Failed,1|500,Right Censored,3",
        "left,right,qty|120,120,2|300,300,1|500,-1,3",
        "time,n.risk,n.event|120,6,2|300,4,1|500,3,0",
        "time,at risk,failed,censored|120,6,2,0|300,4,1,0|500,3,0,3",
        "time,status,count|120,F,2|300,F,1|500,S,3|Total,,6",
        "time,status,count|h,,pcs|120,F,2|300,F,1|500,S,3",
        "Report:,17|Date:,2024-01-31|time,status,count|120,F,2|300,F,1|500,S,3",
        "hours|120|120|300|500+|>500|500+",
        "120,F|120,F|300,F|500,S|500,S|500,S",
        "№ п/п;Наработка, ч;Состояние;Кол-во|1;120;отказ;2|2;300;отказал;1|3;500;исправен;3",
        "Наработка, ч;Число отказов;Число приостановок|1;2;3|120;2;0|300;1;0|500;0;3|Итого;3;3",
        "Наработки до отказа;Наработки до цензурирования|120;500|120;500|300;500",
        "Время работы t, ч;Количество изделий;Результат|120;2;вышли из строя|300;1;О|500;3;без "
        "отказа",
    ],
)
def test_layouts_with_counts(read, text):
    assert read(text)[:2] == (PLAIN, "h")


@pytest.mark.parametrize(
    "text",
    [
        single("T,E", 1, 0),
        single("time,delta", 1, 0),
        single("time,event", "1.00", "0.00"),
        single("time,Failed?", "x", ""),
        single("time,is_failed", True, False),
        single("time,not failed", "no", "yes"),
        single("time,runout", "N", "Y"),
        single("time,still running", 0, 1),
        single("time,in service", "no", "yes"),
        single("time,right_censored", 0, 1),
        single("time,uncensored", 1, 0),
        single("time,censor", 0, 1),
        single("time,censor", "F", "C"),
        single("time,remark", "failed", "running"),
        single("time,status", "Failure", "Removed"),
        single("time,result", "Fail", "Pass"),
        single("time,failure mode", "seal", ""),
        single("time,failure mode", "Mode1", "Censored"),
        single("time,cause", "wear", "preventive"),
        single("time,status (1=failed; 0=running)", 1, 0),
        single("time,censor (1 = failure)", 1, 0),
        single("# status: 2 = failed, 1 = censored|time,status", 2, 1),
        single("time,failure_mode,status", "mode_1,1", "censored,0"),
        single("time,failure mode,censor", "seal,1", "none,0"),
        single("time,status,failed", "F,1", "S,0"),
        single("time,status,price,weight (kg)", "F,12,1", "S,7,3"),
        single("time,failure date", "2021-06-02", ""),
        single("Наработка,Отказ", "да", "нет"),
        single("Наработка,Вид отказа", "износ", "—"),
        single("Наработка,Признак отказа", "отказ", "нет отказа"),
        single("Наработка,Цензурировано", 0, 1),
        single("y,status", "F", "S"),
        "N,Hours,Status|1,120,F|2,300,F|3,400,S|4,500,S",
        ",time,event|0,120,1|1,300,1|2,400,0|3,500,0",
        "No.,Hours,Status|4,120,F|2,300,F|3,400,S|1,500,S",
        "Unit,Hours,Status|P1,120,F|P2,300,F|P3,400,S|P4,500,S",
        "serial,failure time,operating hours|a,120,900|b,,400|c,300,300|d,,500",
        "id,failure time,censoring time|a,120,|b,,400|c,300,|d,,500",
        "time,repair time,status|120,4,F|300,5,F|400,,S|500,,S",
        "start,end,duration,event|5,125,120,1|0,300,300,1|9,409,400,0|0,500,500,0",
        "Start time,End time,Status|0,120,F|0,300,F|0,400,S|0,500,S",
    ],
)
def test_layouts_with_a_row_for_each_unit(read, text):
    assert read(text)[:2] == (SINGLE, "h")


@pytest.mark.parametrize(
    "text",
    [
        "Start,End,Frequency|*,100,2|100,200,5|200,300,7|300,*,20",
        "lower,upper,count|0,100,2|100,200,5|200,300,7|300,Inf,20",
        "left,right,n|NA,100,2|100,200,5|200,300,7|300,NA,20",
        "Hours Lower,Hours Upper,Censoring Indicator,Count|0,100,Left,2|100,200,Interval,5|"
        "200,300,Interval,7|300,,Right,20",
        "lower,upper,event,count|100,100,left,2|100,200,interval,5|200,300,interval,7|300,300,right,20",
        "Number in State,Last Inspected,State F or S,State End Time|2,0,F,100|5,100,F,200|"
        "7,200,F,300|20,300,S,300",
        "xl,xr,c,n|100,100,-1,2|100,200,2,5|200,300,2,7|300,300,1,20",
        "from,to,failures,suspensions|0,100,2,0|100,200,5,0|200,300,7,20",
        "from,to,failed,surviving|0,100,2,32|100,200,5,27|200,300,7,20",
        "time,count|<100,2|100-200,5|200 to 300,7|>300,20",
        "Интервал наработки, ч;Число отказов|0–100;2|100–200;5|200–300;7|свыше 300;20",
        "Интервал, ч;Число отказов;Число работоспособных|0-100;2;32|100-200;5;27|200-300;7;20",
        "От, ч;До, ч;Количество|0;100;2|100;200;5|200;300;7|300;;20",
    ],
)
def test_failures_found_at_inspections(read, text):
    assert read(text)[:2] == (FOUND, "h")


@pytest.mark.parametrize(
    "text",
    [
        "time,event,entry|34,1,30|41,0,20|45,1,",
        "start,stop,event|30,34,1|20,41,0|0,45,1",
        "x,c,tl,tr|34,0,30,inf|41,1,20,inf|45,0,-inf,inf",
        "entry,exit,time,failed|30,34,4,1|20,41,21,0|0,45,45,1",
        "Age at start,Age at end,Status|30,34,F|20,41,S|0,45,F",
        "Наработка на начало наблюдения;Наработка;Статус|30;34;отказ|20;41;в работе|0;45;отказ",
    ],
)
def test_late_entry(read, text):
    assert read(text)[:2] == (LATE, "h")


@pytest.mark.parametrize(
    "text",
    [
        "install date,end "
        "date,status|2024-01-01,2024-01-11,F|2024-01-01,2024-02-01,F|2024-01-01,2024-03-01,S",
        "installed,removed,status|01/01/2024,11/01/2024,F|13/01/2024,13/02/2024,F|01/01/2024,01/03/2024,S",
        "start,end,failed|1/1/2024,1/11/2024,1|1/13/2024,2/13/2024,1|1/1/2024,3/1/2024,0",
        "In service,Failed on,Last seen|1 Jan 2024,11-Jan-24,|1 Jan 2024,1 Feb 2024,1 Mar 2024|1 "
        "Jan 2024,,1 Mar 2024",
        "install date,removal date,status|45292,45302,F|20240101,20240201,F|45292,45352,S",
        "Дата ввода;Дата отказа;Дата окончания "
        "наблюдения|01.01.2024;11.01.2024;|01.01.24;01.02.24;|1 января 2024 г.;;01.03.2024",
    ],
)
def test_ages_from_dates(read, text):
    assert read(text)[:2] == (DATED, "d")


def test_what_dates_need_to_be_told(read):
    text = "installed,failure date|01/01/2024,11/01/2024|01/01/2024,01/02/2024|01/01/2024,"
    with pytest.raises(sr.ModelError, match=r"could be 2024-01-11 or 2024-11-01.*\(dmy\)"):
        read(text)
    columns = {"installed": "install date (dmy)"}
    with pytest.raises(sr.ModelError, match=r"data.csv:4: this unit still runs.*as_of"):
        read(text, columns)
    assert read(text, columns, as_of="2024-03-01")[0] == DATED
    assert read("start,end|2024-01-01 06:00,2024-01-02 6:30 PM", time_unit="h")[0] == [
        (36.5, 36.5, 1)
    ]


@pytest.mark.parametrize(
    ("header", "age", "unit"),
    [
        ("Months", 5, "mo"),
        ("Cycles", 5, "cycles"),
        ("Cycles to Failure (millions)", 5e6, "cycles"),
        ("kilocycles", 5e3, "cycles"),
        ("Thousands of miles", 5e3, "miles"),
        ("Millions of revolutions", 5e6, "cycles"),
        ("Kilometers", 5, "km"),
        ("distance", 5, "km"),
        ("Days to failure", 5, "d"),
        ("days_in_service", 5, "d"),
        ("Time, days", 5, "d"),
        ("Life in years", 5, "y"),
        ("time (1000 h)", 5e3, "h"),
        ("Times in weeks|time", 5, "wk"),
        ("Пробег, тыс. км", 5e3, "km"),
        ("Число циклов до разрушения", 5, "cycles"),
        ("Наработка до отказа, моточасов", 5, "h"),
        ("Срок службы, лет", 5, "y"),
        ("dat", 5, "h"),
    ],
)
def test_a_single_column_and_its_unit(read, header, age, unit):
    assert read(f"{header}|5|5")[:2] == ([(age, age, 2)], unit)


def test_units_elsewhere(read):
    assert read("410|655")[0] == [(410, 410, 1), (655, 655, 1)]
    assert len(read("410 655 790 1020")[0]) == 4
    text = "last ok,time (days)|0,2|1,72 h"
    assert read(text)[:2] == ([(0, 2, 1), (1, 3, 1)], "d")
    assert read(text, time_unit="h")[:2] == ([(0, 48, 1), (24, 72, 1)], "h")
    assert read("hours|48", time_unit="d")[:2] == ([(2, 2, 1)], "d")
    assert read("time,units|2,days|5,h")[:2] == ([(5, 5, 1), (48, 48, 1)], "h")
    assert read("install year,failure year|1990,2010")[:2] == ([(20, 20, 1)], "y")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("location", "left right left"),
        ("side", "up down up"),
        ("sex", "F M F"),
        ("Failure No", "1 2 3"),
        ("description", "cracked worn leak"),
        ("code", "A B A"),
        ("month", "3 12 1"),
        ("failure date", "2024-01-05 2024-02-06 2024-03-07"),
    ],
)
def test_a_column_that_only_resembles_a_status_or_an_age(read, header, cells):
    rows = [f"{age},{cell}" for age, cell in zip((50, 60, 70), cells.split(), strict=True)]
    assert read("|".join([f"age,{header}", *rows]))[0] == [(age, age, 1) for age in (50, 60, 70)]


def test_groups_that_were_each_inspected_once(read):
    expected = [(0, 10, 4), (4, inf, 39), (10, inf, 49)]
    assert read("hours,inspected,failed|4,39,0|10,53,4")[0] == expected
    assert read("hours,units,failures|4,39,0|10,53,4", {"units": "inspected"})[0] == expected


def test_one_group_or_one_failure_mode(read):
    text = "time,failure mode,temp|120,seal,40|300,seal,40|400,shaft,40|500,,40|90,seal,80|95,,80"
    assert read(text, group={"Temp": 40}, failure_mode="Seal")[0] == SINGLE
    assert read("time,zz|5,F|6,S", group={"zz": "S"})[0] == [(6, inf, 1)]
    notes = read(text)[2]
    assert "differ in 'temp' are fitted together" in notes
    assert "seal, shaft are fitted together" in notes
    with pytest.raises(sr.ModelError, match="did you mean 'seal'"):
        read(text, failure_mode="seel")


@pytest.mark.parametrize(
    ("state", "texts"),
    [
        (
            State.FAILED,
            "F,Failed,not working,NOK,broken,failed - seal,removed due to failure,uncensored",
        ),
        (
            State.FAILED,
            "Отказ,отказала,отказавшие,неисправно,не работает,неработоспособен,снят по "
            "отказу,Oткaз",
        ),
        (
            State.RUNNING,
            "S,no failure,not failed,didn't fail,still in service,Run-out,right-censored,no fault "
            "found",
        ),
        (
            State.RUNNING,
            "работают,исправна,в эксплуатации,не отказал,отказов не было,без "
            "отказов,цензурировано,приостановлен",
        ),
        (State.LEFT, "left censored,L,цензурирован слева"),
        (
            None,
            "replaced,repaired,failure not confirmed,near failure,failed but running,not "
            "active,исправлен,заменен",
        ),
    ],
)
def test_the_words_of_a_status(state, texts):
    assert {text: state_of(text) for text in texts.split(",")} == dict.fromkeys(
        texts.split(","), state
    )


def test_a_workbook_with_dates_and_a_second_sheet(tmp_path):
    book, day = openpyxl.Workbook(), datetime.date
    book.active.append(["Read me"])
    pumps, fans = book.create_sheet("Pumps"), book.create_sheet("Fans")
    for row in ("Time", "Failed", "Count"), (120.5, True, 2), (300, 1, 1), (500, False, 3):
        pumps.append(row)
    for row in (
        ("Installed", "Failure date"),
        (day(2024, 1, 2), day(2024, 2, 1)),
        (day(2024, 1, 2),),
    ):
        fans.append(row)
    book.save(path := tmp_path / "data.xlsx")
    assert sr.fit(path, laws="exponential").best.mttf == pytest.approx(2041 / 3)
    fits = sr.fit(path, laws="exponential", sheet="fans", as_of=day(2024, 2, 11))
    assert (fits.best.mttf, fits.time_unit) == (pytest.approx(70), "d")


def test_a_data_frame():
    frame = pd.DataFrame({"T": pd.to_timedelta([2, 3, 5], "D"), "state": [2, 1, 2], "cost": 7.5})
    fits = sr.fit(frame, laws="exponential", columns={"state": "failed (2)"})
    assert fits.best.mttf == pytest.approx(120)
    assert (
        fits.reading
        == fits.to_dict()["reading"]
        == {"T": "time", "state": "failed (2)", "cost": "ignore"}
    )
    assert sr.fit(pd.DataFrame([100, 300]), laws="exponential").best.mttf == pytest.approx(200)


def test_a_line_in_cycles_pastes_into_a_model(tmp_path):
    fits = sr.fit([100, 300], laws="exponential", time_unit="cycles")
    (path := tmp_path / "m.yaml").write_text(
        f"time_unit: cycles\nblocks:\n  a: {fits.best.line}\nsystem: a\n"
    )
    assert sr.load(path).mttf() == pytest.approx(200)
