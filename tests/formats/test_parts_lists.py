"""Parts lists as engineers keep them: each gives the right rate, or a refusal that names why."""
# ruff: noqa: E501

import datetime
import math
import pickle

import openpyxl
import pytest

import sysrel as sr
from sysrel.formats.load import preview_table
from sysrel.formats.spreadsheet.choices import Choices


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding="utf-8", **options):
        (path := tmp_path / "parts.csv").write_bytes(text.replace("¶", "\n").encode(encoding))
        return sr.load(path, **options)

    return load_text


def fit_of(system):
    return 1e9 * sum(block.life.rate for block in system.blocks.values())


def notes_of(system):
    return " ".join(system.check().notes)


def cases(text):
    return [line.strip() for line in text.strip().splitlines() if not line.strip().startswith("--")]


# Each comes to 100 FIT. The sign ¶ ends a line.
HUNDRED_FIT = cases("""
    -- totals
    Part,FIT¶a,40¶b,60¶Total FIT,100
    Part,FIT¶a,40¶b,60¶TOTAL (FIT),100¶MTBF (hours),10000000
    Part,FIT¶Total,100¶a,40¶b,60
    Part,FIT¶a,40¶b,60¶,100
    Part,FIT¶a,40¶b,60¶Σ,100
    Part,FIT¶a,40¶b,60¶System,100
    Part,FIT¶a,40¶b,60¶System failure rate,100
    Part,FIT¶a,40¶b,60¶Overall,100
    Part,FIT¶a,40¶b,60¶Sum of all parts,100
    Part,FIT¶a,10¶b,30¶PSU subtotal,40¶c,25¶d,35¶Sub-total CPU,60¶Grand total,100
    Part,FIT¶a,10¶b,30¶Total PSU,40¶c,25¶d,35¶Total CPU card,60¶Total,100
    Part,FIT¶a,10¶b,30¶Power supply total,40¶c,60
    Part,FIT¶Total pressure sensor,30¶Sum amplifier,20¶Rate gyro,50
    Part,FIT¶a,20¶b,30¶mcu,50
    Part,FIT¶Общий провод,30¶Сумматор,20¶Система питания,50
    Item,Description,Qty,FIT¶1,a,2,20¶2,b,1,60¶,Total,3,100
    Item,Description,Qty,FIT¶1,a,2,20¶2,b,1,60¶3,Total,,100
    Part,Qty,FIT,Total FIT¶a,2,20,40¶b,1,60,60¶,,Total,100
    Part,MTBF¶a,25000000¶b,16666666.666667¶System MTBF,10000000
    Part,Qty,FIT¶Resistors,,¶a,10,2¶Semiconductors,,¶b,1,80
    Part,FIT¶Power:,¶a,40¶Logic:,¶b,60¶Note: rates from the makers,
    Level,Part,Qty,FIT¶0,Unit,1,100¶1,Board,1,40¶2,a,10,2¶2,b,4,5¶1,Fan,1,60
    No,Part,FIT¶1,Board,40¶1.1,a,15¶1.2,b,25¶2,Fan,60
    Part,Qty,FIT¶Main,,40¶a,1,10¶b,6,5¶IO,,60¶c,3,10¶d,1,30
    Part,Qty,FIT¶a,1,10¶b,6,5¶Main,,40¶c,3,10¶d,1,30¶IO,,60
    Part,Qty,FIT¶a,,50¶b,1,20¶c,1,30
    Part,FIT¶MAIN,40¶a,15¶b,25¶IO,60¶c,10¶d,50¶Total,100
    Name,Parent,FIT¶Main,,40¶a,Main,10¶Fan,,60¶b,Main,30
    Name,Type,FIT¶Main,Assembly,40¶a,Part,10¶b,Part,30¶IO,Assembly,60¶c,Part,25¶d,Part,35
    Level,Part,FIT¶1,Main,¶.2,a,40¶1,Fan,60
    Элемент;λ, ФИТ¶Блок, в том числе:;40¶- реле;10¶- диод;30¶Насос;60
    Элемент;λ, ФИТ¶a;40¶Продолжение таблицы 3;¶b;60¶И Т О Г О;100
    Элемент;λ, ФИТ¶a;40¶b;60¶λс;100¶Тср, ч;10000000¶P(1000);0,9999
    Part,FIT¶a,40¶b,60¶Total,100¶Mission time (h),8760
    Part,FIT¶a,40¶b,60¶Whole station,100
    Part,FIT¶T0,10¶P(1),30¶Time relay,40¶Power factor corrector,15¶PCIe x4 switch,5
    -- side columns and limits
    Part,FIT,Include in calc¶a,100,Y¶b,20,N
    Part,FIT,Exclude¶a,100,¶b,20,x
    Part,Qty,FIT,Notes¶Standby regulator,2,50,non-redundant
    Part,Length (km),FIT¶a,2,40¶b,3,60
    Designator,FIT¶R1/R2/R3,20¶C1+C2,20
    Позиция;Элемент;λ, ФИТ¶R1-R4;Резистор;25
    Part,Predicted MTBF (hours)¶a,">10,000,000"
    Элемент;К-во;Наработка на отказ, ч, не менее¶a;2;не менее 20000000
    Элемент;Тср, тыс. ч¶a;10000
    Элемент;ω, 1/год¶a;0,000876
    Part,AFR¶disk,0.0876%
    Part,FIT @ 55°C¶a,100
    In FIT¶Ref,N,λb,πQ,N·λb·πQ¶R1,4,5,2,40¶C1,2,10,3,60
    -- units
    Интенсивности отказов λ·10^6 (1/ч)¶Элемент;λ¶a;0,1
    Annual failure rates¶Part,Failure rate¶a,0.000876
    # Failure rates in FIT¶Part,Rate¶a,40¶b,60
    Board X (all values in FIT)¶Part,Failure rate¶a,40¶b,60
    Units:,FIT¶Part,Failure rate¶a,40¶b,60
    Prediction, failures per million hours¶Part;Failure rate¶a;0,04¶b;0,06
    Part,Failure rate¶a,40¶b,60¶Note: failure rates are in FIT,
    Mission time: 5 years¶Part,MTBF¶a,10000000
    Warranty in years¶Part,MTBF¶a,10000000
    Best fit of 2020¶Part,Rate¶a,1e-7
    MTBF in thousand hours¶Part,MTBF¶a,10000
    Part,Failure rate,Unit¶a,40,FIT¶b,0.06,FPMH
    Part,Failure rate,Units¶a,4e-8,1/h¶b,0.06,per million hours
    Part,Qty,Unit,FIT¶a,2,pcs,20¶b,1,pcs,60
    Part,Failure rate (x10^-6)¶a,0.1
    Part,Failure rate (F/10^6 hrs)¶a,0.1
    Part,Failure rate (per 10^9 h)¶a,100
    Part,Failure Rate (FITs)¶a,100
    Part,Failures/million hours¶a,0.1
    Part,Failure rate,MTBF¶a,0.04,25000000¶b,0.06,16666667
    Part,MTBF (h),MTBF (years)¶a,10000000,1141.6
    Part;λ·10⁶, 1/ч¶a;0,1
    Part;λ×10⁻⁶, 1/ч¶a;0,1
    Part;λ*10^6¶a;0,1
    Part;λi·10-6 1/час¶a;0,1
    Part;λ·106, ч-1¶a;0,1
    Part;10⁶·λ, ч⁻¹¶a;0,1
    Part;λ х 10^-7 (1/ч)¶a;1
    Part;λ, 1/ч·10⁻⁶¶a;0,1
    Part;λ, отказов на млн часов¶a;0,1
    Part;λ, 1/год¶a;0,000876
    Part;λ, 1/ч¶a;10⁻⁷
    Part;λ, 1/ч¶a;10-7
    Part;λ, 1/ч¶a;1Е-07
    Part;MTBF, тыс. ч¶a;10 000
    Part;МТВF, часах¶a;10000000
    -- counts
    Part,N,FIT¶a,10,4¶b,1,60
    N,Part,FIT¶1,a,40¶2,b,60
    No.,Part,FIT¶10,a,40¶20,b,60
    Part,pcs,FIT¶a,10,4¶b,1,60
    Part,Units,FIT¶a,10,4¶b,1,60
    Part,No. of units,FIT¶a,10,4¶b,1,60
    Part,Qty per board,FIT¶a,10,4¶b,1,60
    Part,Qty,Stock qty,Order qty,FIT¶a,10,500,20,4¶b,1,7,2,60
    Reference,FIT¶C1-C6,10¶"R1, R2",5¶U1,30
    RefDes;FIT¶R1 R2 R3;10¶C1..C3, C7;10¶U1;30
    Поз. обозначение;Наименование;λ, ФИТ¶С1…С6;Конденсатор;10¶R1÷R4;Резистор;10
    Name,FIT¶L1-L2,40¶"R1,R2",60
    Reference,FIT¶PT-101,40¶LM317-500,60
    Component,Designator,FIT¶Resistor,"R1,R2",20¶MCU,U1,60
    Reference,Value,Footprint,Qty,DNP,FIT¶"C1,C2",100nF,C_0603,2,,20¶R9,1k,R_0603,1,DNP,7¶U1,LM358,SO8,1,,60
    Comment,Description,Designator,Footprint,LibRef,Quantity,FIT¶10k,Resistor,"R1, R2",0603,Res,2,20¶DNP,Resistor,R3,0603,Res,1,20¶X,IC,U1,QFN,X,1,60
    Designator,Fitted,FIT¶R1,Fitted,40¶R2,Not Fitted,9¶U1,Fitted,60
    Part,Installed,FIT¶a,yes,40¶b,no,9¶c,yes,60
    Part,Qty,FIT¶a,2,20¶b,DNP,9¶c,1,60
    Part,Qty,FIT¶Resistor,10,2¶Resistor,4,5¶MCU,1,60
    Board,Designator,FIT¶PSU,R1,40¶CPU,R1,60
    Type,Qty,FIT¶a,2,20¶b,1,60
    -- several rates, and factors
    Part,Qty,Total FIT¶a,10,40¶b,1,60
    Part,Qty,FIT each,FIT total,% of total¶a,10,4,40,40%¶b,1,60,60,60%
    Part,Qty,Unit failure rate (FIT),Failure rate (FIT)¶a,10,4,40¶b,1,60,60
    Part,Qty,FIT,Total¶a,10,4,40¶b,1,60,60
    Part,Qty,FIT,Qty x FIT¶a,10,4,40¶b,1,60,60
    Part,Qty,FIT,Price,Total¶a,10,4,1.5,15¶b,1,60,3,3
    Part,FIT,FPMH¶a,40,0.04¶b,60,0.06
    Part,FIT,Factor¶a,20,2¶b,60,
    Part,FIT,Environment factor,Quality factor¶a,5,2,4¶b,30,2,1
    Part,Qty,λg (FPMH),πQ,Total (FPMH)¶a,10,0.002,2,0.04¶b,1,0.02,3,0.06
    Part,λb (FPMH),πT,πQ,πE,λp (FPMH)¶a,0.005,2,2,2,0.04¶b,0.01,1,3,2,0.06
    Part,Base rate,pi_Q,pi_E,Failure rate (FPMH)¶a,0.01,2,2,0.04¶b,0.01,3,2,0.06
    Part,piT,piQ,Predicted failure rate (FIT)¶a,2,2,40¶b,1,3,60
    Part,Qty,FIT,MTBF¶a,10,4,25000000¶b,1,60,16666667
    Part,FIT,Reliability¶a,40,0.996008¶b,60,0.994018
    Part,FIT,MTTR,Availability¶a,40,8,0.99999968¶b,60,8,0.9
    -- failure modes
    Component,FIT,Failure mode,Distribution¶R1,40,open,60%¶,,short,40%¶U1,60,stuck,100%
    Component,FIT,Failure mode,Distribution¶R1,24,open,60¶R1,16,short,40¶U1,60,stuck,100
    Component,Failure mode,FIT¶R1,open,24¶R1,short,16¶U1,stuck,60
    ID,Component,FIT,Failure mode,Mode ratio,Mode FIT,Safety related,Diagnostic coverage,Residual FIT¶1,R1,40,open,0.5,20,Y,90%,2¶2,R1,40,short,0.5,20,N,0%,20¶3,U1,60,stuck,1,60,Y,99%,0.6
    Designator,Component,FIT,Failure mode,Distribution (%)¶R1,Resistor,20,open,70¶R1,Resistor,20,short,30¶R2,Resistor,80,open,70¶R2,Resistor,80,short,30
    Элемент;λ, ФИТ;Вид отказа;Доля¶R1;40;обрыв;0,8¶R1;40;КЗ;0,2¶VD1;60;пробой;1
    -- Russian course work
    № п/п;Наименование элемента;Кол-во, N;Интенсивность отказов λ0·10⁻⁶, 1/ч;N·λ0·10⁻⁶, 1/ч¶1;2;3;4;5¶1;Резисторы;10;0,004;0,04¶2;Диоды;2;0,03;0,06¶;Итого:;12;;0,1
    Наименование;ni;λ0i·10⁶, 1/ч;Кн;t, °C;αi;ni·αi·λ0i·10⁶¶Резистор;10;0,008;0,6;40;0,5;0,04¶Диод;2;0,02;0,5;40;1,5;0,06
    Тип элемента;Количество элементов;λб, 10^-6 1/ч;Кр;Кэ;λэ, 10^-6 1/ч¶Резистор;10;0,004;0,5;2;0,004¶Диод;2;0,01;1,5;2;0,03
    Наименование;Число элементов;Интенсивность отказов, 10^-6 1/ч;Поправочный коэффициент¶Резистор;10;0,002;2¶Диод;2;0,01;3
    Наименование;Кол.;Интенсивность отказов, 10^-6 1/ч;¶;;одного элемента;всех элементов¶Резистор;10;0,004;0,04¶Диод;2;0,03;0,06
    Таблица 3 – Интенсивности отказов элементов, 10^-6 1/ч¶Элемент;Количество;λ¶Резистор;10;0,004¶Диод;2;0,03¶Всего по плате;12;0,1
    Оборудование;Средняя наработка на отказ Т0, ч;Среднее время восстановления Тв, ч¶Насос;10000000;4
    Элементы;Количество (шт.);Параметр потока отказов ω, 1/год¶Выключатель;2;0,000438
    Наименование;Ед. изм.;Кол-во;Масса, кг;Цена, руб.;λ, ФИТ¶Реле;шт.;2;0,3;120;50
    -- columns that change nothing
    Part,FIT,Weight (kg),Supplier,Purchase date,Status,Lead time (weeks)¶a,40,2,Acme,2021-03-04,Active,6¶b,60,1,Acme,2020-01-02,Obsolete,12
    Part,FIT,Factory,Country,Rated voltage,Baud rate,Pins,Rev¶a,40,Graz,AT,24,9600,8,2¶b,60,Linz,AT,5,4800,14,1
    Part,FIT,Availability,Capacity,Age,Spare,Priority,Source¶a,40,In stock,50,3,2,1,SN 29500¶b,60,4 weeks,20,5,0,2,maker
    Part,FIT,Failure rate source,Service life (years),Redundant¶a,40,maker,10,no¶b,60,field,15,no
    | Part | Qty | FIT |¶|:--|--:|--:|¶| a | 2 | 20 |¶| b | 1 | 60 |¶| **Total** | | **100** |
""")


@pytest.mark.parametrize("text", HUNDRED_FIT)
def test_a_list_gives_its_rate(load, text):
    assert fit_of(load(text)) == pytest.approx(100, rel=1e-7)


REFUSED = cases("""
    Part,Number,FIT¶a,10,2¶b,4,5 => 'Number' looks like a count
    Part,N,FIT¶a,1,2¶b,2,5¶c,3,5 => 'N' looks like a count
    Part,Qty,Qty per rack,FIT¶a,1,4,2¶b,2,8,5 => Qty per rack
    Part,FIT,FIT at 85C¶a,2,9¶b,5,31 => FIT at 85C
    Part,MTBF,MTBF field¶a,2000,900 => MTBF field
    Part,AFR¶disk,1.5 => rate (%/y)
    Item,Qty,FIT,Notes¶PSU,2,10,1+1 redundant => '1+1 redundant' under 'Notes'
    Item,Qty,FIT,Sparing¶pump,2,10,2x100% => Sparing
    Item,Qty,FIT¶Transmitter (2oo3),3,10 => speaks of redundancy
    Элемент;Кол.;λ, ФИТ;Примечание¶Сервер;2;10;горячий резерв => горячий резерв
    Item,FIT¶4 x fan,10 => speaks of a count
    Элемент;λ, ФИТ¶Вентилятор (4 шт.);10 => speaks of a count
    Tag,FIT¶P-101A/B,10 => speaks of a count
    Part,Qty,FIT¶CPU card,,¶a,1,10¶IO card (x4),,¶b,3,4 => :4: the heading
    Part,Qty,FIT,Boards¶a,1,10,1¶b,3,4,4 => 'Boards' looks like a count
    Part,Location,FIT¶Resistor,"R1, R2",10 => list of designators
    Part,Qty,FIT,Running¶a,3,10,2¶b,2,10,1 => 'Running' looks like redundancy
    Part,FIT¶a,10¶b,20¶Environment factor,2 => factor on the whole list
    Tag,FIT,TI (h)¶a,10,8760¶b,20,8760 => test interval
    Tag,FIT,Test frequency¶a,10,annual => test interval
    Part,FIT,MTTR,Travel time (h)¶a,10,2,4¶b,20,3,4 => Travel time
    Part,Rate,Basis¶start,3e-3,demand¶run,3e-5,hourly => on demand
    Элемент;Длина, км;ω, 1/год¶ВЛ;25;0,011 => Длина
    Part,Length (km),Rate (1/y)¶a,12,0.05¶b,3,0.05 => Length
    Part,MTBF¶a,<5000 => is not a number
    Part,FIT,Status¶a,10,Fitted¶b,20,Deleted => Deleted
    Part,Qty,FIT,Total FIT¶a,10,2,20¶b,4,5,50 => :3: 'Total FIT' is 50
    Part,FIT,K¶a,2,1.5¶b,5,2 => 'K' looks like a factor
    Part;λ, ФИТ;Коэффициент нагрузки¶a;2;0,5 => Коэффициент нагрузки
    Part,πT,πQ,FIT¶a,2,3,40 => πT
    Part,FIT,Hours per day¶a,2,8 => Hours per day
    Part,FIT,Inspection every (months)¶a,2,6 => Inspection every
    Part,FIT,Outage duration (h)¶a,2,6 => Outage duration
    Part,MTBF,Shape¶a,2000,2.5 => Shape
    Part,MTBF,Distribution¶a,2000,Weibull => Distribution
    Part,FIT,Redundant¶a,2,yes¶b,2,no => Redundant
    Part,FIT,Status¶a,2,running¶b,2,standby => standby
    Part;Кол-во;λ, ФИТ;Кратность резервирования¶a;2;5;1 => Кратность
    Part,Qty,FIT,Redundancy¶a,4,2,1oo2 => does not fit a quantity of 4
    Part,Qty,FIT,Redundancy¶a,2,2,cold standby => cold standby
    Tag,FIT,Voting¶PT-1A,2,1oo2¶PT-1B,2,1oo2 => one group or two
    Part,MTBF,MTTR,Unit¶a,5,8,years => 'Unit' may give the unit
    Part,MTBF,Unit¶a,5,years¶b,7, => :3: '7' under MTBF has no unit
    Part,MTBF,Unit¶a,5,years¶b,7,lustra => lustra
    Component,Failure mode,FIT¶R1,open,4¶R1,short,4 => whole part or of each
    Component,FIT,Failure mode,Distribution¶R1,4,open,80%¶R1,4,short,40% => over 100%
    Designator,FIT¶R1,2¶R1,2 => listed twice
    Designator,FIT¶"R1,R2",2¶"R2,R3",2 => 'R2' is listed twice
    Part,Qty,FIT¶fan,2,5¶fan,2,5 => listed twice
    Part,Fitted,FIT¶a,x,2¶b,,2 => Fitted
    Part,MTBF (km),MTTR (h)¶a,5000,2 => cannot be converted
    Level,Part,Qty,FIT¶1,Board,2,¶2,a,3,5 => this assembly has a quantity
    Part;λ, 1/(км·год);Длина, км¶ВЛ;0,02;30 => км
""")


@pytest.mark.parametrize("case", REFUSED)
def test_a_doubt_is_refused_by_name(load, case):
    text, words = case.split(" => ")
    with pytest.raises(sr.ModelError) as caught:
        load(text)
    assert words in str(caught.value)


NOTED = cases("""
    Part,FIT¶a,40¶b,60¶Total,130 => differs from the sum
    Part,FIT¶a,40¶b,60¶Total pressure probe,7 => count as parts
    Part,FIT¶MAIN,40¶a,15¶b,25¶IO,60¶c,10¶d,50 => not as totals: 'MAIN'
    Level,Part,FIT¶1,Board,9¶2,a,40¶2,b,60 => not as totals: 'Board'
    Part,FIT¶Pump B (standby),40 => speak of redundancy
    Part,FIT¶"R1, R2",40 => counts as one part
    Environment factor: 2¶Part,FIT¶a,40 => is not applied
    Part,MTBF¶a,≥50000 => a limit or a rough figure
    Part,FIT,Mission critical¶a,4,yes¶b,4,no => every row counts
    Part,Rate¶a,40 => hardly any real part
    Part,Rate¶a,1e-320¶b,40 => hardly any real part
    Part,MTBF¶a,5 => hardly any real part
    Failure rates in FIT¶Part,Rate¶a,40 => as the line 'Failure rates in FIT' says
    Designator,FIT¶C1-C6,4 => each designator
    Designator,Qty,FIT¶C1-C6,5,4 => differs from the number of designators
    Part,FIT,Capacity¶a,4,50 => Capacity
    Part,FIT,Purchased¶a,4,2020-01-02 => Purchased (a date
    Part,MTBF,MTTR,Availability¶a,1000,10,99.9% => differs from what the life
    Part,FIT,Remark¶a,4,DNP in the small variant => speaks of not fitting
""")


@pytest.mark.parametrize("case", NOTED)
def test_a_reading_that_may_surprise_is_noted(load, case):
    text, words = case.split(" => ")
    assert words in notes_of(load(text))


@pytest.mark.parametrize(
    "text", [each for each in HUNDRED_FIT if "Total," in each or "Ито" in each]
)
def test_a_right_total_brings_no_warning(load, text):
    assert "differs" not in notes_of(load(text))


@pytest.mark.parametrize(
    ("quantity", "redundancy", "mean"),
    [
        ("2", "1oo2", 1500),
        ("", "1оо2", 1500),
        ("3", "2 out of 3", 1000 * 5 / 6),
        ("3", "2 из 3", 1000 * 5 / 6),
        ("3", "N+1", 1000 * 5 / 6),
        ("", "1+1", 1500),
        ("2", "parallel", 1500),
        ("2", "none", 500),
        ("2", "1oo1", 500),
    ],
)
def test_redundancy(load, quantity, redundancy, mean):
    system = load(f"Part,Qty,Architecture,MTBF¶pump,{quantity},{redundancy},1000¶x,1,1oo1,1e300")
    assert system.mttf() == pytest.approx(mean)


def test_a_safety_function_is_as_in_a_model(load):
    system = load(
        "Tag,Voting,λDU (FIT),λDD (FIT),λS (FIT),Beta (%),TI (months),MTTR¶"
        "PT,1oo2,100,300,900,10,12,8¶XV,1oo1,500,,70,,6,8"
    )
    test = sr.ProofTest(8760)
    a, b = (
        sr.Block(n, sr.Exponential(4e-7), mttr=8, proof_test=test, diagnostic_coverage=0.75)
        for n in "ab"
    )
    valve = sr.Block("v", sr.Exponential(5e-7), mttr=8, proof_test=sr.ProofTest(4380))
    same = sr.System((a | b) & valve, common_cause=[sr.CommonCause([a, b], beta=0.1)])
    assert system.unavailability(8000) == pytest.approx(same.unavailability(8000), rel=1e-12)


@pytest.mark.parametrize("header", ["Cpt", "C_PT (%)", "Test coverage", "Proof test effectiveness"])
def test_the_coverage_of_a_test_is_never_lost(load, header):
    cell = "90" if "%" in header else "90%"
    system = load(f"Tag,λDU (FIT),TI (y),{header}¶XV,100,1,{cell}")
    exposure = 0.9 * 8760 + 0.1 * 87600
    assert system.unavailability(87600) == pytest.approx(-math.expm1(-1e-7 * exposure))


def test_the_duration_and_the_first_time_of_a_test(load):
    system = load("Tag,λDU (FIT),TI (y),Test duration (min),First test (months)¶XV,100,1,90,6")
    assert system.blocks["XV"].proof_test == sr.ProofTest(8760, first=4380, duration=1.5)


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("TI (y),Coverage", "1,90%", "'Coverage': 'proof_test.coverage'"),
        ("TI (y),Diag. coverage", "1,90%", "'diagnostic_coverage'"),
        ("TI (y),PST coverage", "1,60%", "only one test"),
        ("TI (y),PST interval (months)", "1,3", "only one test"),
        ("λDD (FIT)", "50", "need a test interval"),
    ],
)
def test_a_doubtful_column_of_a_safety_function_is_refused(load, headers, cells, message):
    with pytest.raises(sr.ModelError, match=message) as caught:
        load(f"Tag,λDU (FIT),{headers}¶XV,100,{cells}")
    assert len(caught.value.problems) == 1


def test_a_weibull_life_and_a_nested_key(load):
    system = load("Part,Beta,Eta (years)¶a,2,1")
    assert system.reliability(8760) == pytest.approx(math.exp(-1))
    system = load("Part,FIT,proof_test.interval,proof_test.first (d)¶a,2,100,1")
    assert system.blocks["a"].proof_test == sr.ProofTest(100, first=24)


def test_lives_in_distance(load):
    system = load("Part,MTBF (km)¶a,1000¶b,1000 miles")
    assert (system.time_unit, system.mttf()) == ("km", pytest.approx(1 / (1e-3 + 1 / 1609.344)))


def test_durations(load, tmp_path):
    assert 1 / load("Part,FIT,MTTR¶a,5,36:30").blocks["a"].repair.rate == pytest.approx(36.5)
    book = openpyxl.Workbook()
    book.active.append(["Part", "FIT", "MTTR"])
    for name, time in ("a", datetime.time(2, 30)), ("b", datetime.timedelta(hours=36)), ("c", 1.25):
        book.active.append([name, 5, time])
    book.active["C4"].number_format = "h:mm"
    book.create_sheet("Other").append(["Part", "FIT"])
    book["Other"].append(["z", 1])
    book.save(path := tmp_path / "parts.xlsx")
    means = [1 / block.repair.rate for block in sr.load(path).blocks.values()]
    assert means == pytest.approx([2.5, 36, 30])
    assert list(sr.load(path, sheet="other").blocks) == ["z"]
    with pytest.raises(sr.ModelError, match="did you mean 'Other'"):
        sr.load(path, sheet="Othr")


def test_the_reading_reaches_every_answer_and_can_be_given_back(load):
    text = "Thing,How many,Speed of failing,Weight¶fan,4,5,2¶board,1,30,1"
    columns = {"Thing": "name", "how many": "quantity", "3": "rate (fpmh)"}
    system = pickle.loads(pickle.dumps(load(text, columns=columns)))
    reading = system.reading
    assert reading == {
        "Thing": "name",
        "How many": "quantity",
        "Speed of failing": "rate (fpmh)",
        "Weight": "ignore",
    }
    answers = (
        *(system.check(), system.analyze(9), system.analyze_all(9), system.cuts(9)),
        *(system.importance(9), system.explain(time=9), system.simulate(9, runs=100)),
        *(system.compare(time=9), system.allocate(9, target=0.99999), system.spares(9, target=0.9)),
    )
    for answer in answers:
        assert answer.reading == answer.to_dict()["reading"] == reading
        assert "'Speed of failing' as rate (fpmh)" in " ".join(repr(answer).split())
    assert "Speed of failing" in system.report(9).to_html()
    assert load(text, columns=reading).mttf() == pytest.approx(20000)


@pytest.mark.parametrize("text", HUNDRED_FIT[::3])
def test_a_reading_given_back_changes_nothing(load, text):
    assert fit_of(load(text, columns=load(text).reading)) == pytest.approx(100, rel=1e-7)


def test_a_model_file_says_how_to_read_its_list(tmp_path):
    (tmp_path / "p.csv").write_bytes('Поз. обозначение;Х\n"К1,К2";5\n'.encode("koi8-r"))
    text = "tables: {p.csv: {columns: {Х: rate (fit)}, encoding: koi8-r}}\nblocks: p.csv\n"
    (path := tmp_path / "m.yaml").write_text(text + "system: '`К1,К2` | К1'", "utf-8")
    sr.load(path).save(copy := tmp_path / "copy.yaml")
    assert sr.load(copy).mttf() == sr.load(path).mttf() == pytest.approx(2e8)
    assert sr.load(path, columns={"Х": "rate (fpmh)"}).mttf() == pytest.approx(2e5)
    path.write_text(text.replace("{p.csv", "{q.csv"), "utf-8")
    with pytest.raises(sr.ModelError, match=r"tables describes 'q\.csv'"):
        sr.load(path)


def test_words_of_redundancy_can_be_set_aside(load, tmp_path):
    text = "Item,Qty,FIT,Notes¶psu,2,50,1+1 redundant"
    assert fit_of(load(text, columns={"Notes": "ignore"})) == pytest.approx(100)
    (path := tmp_path / "model.yaml").write_text("blocks: parts.csv\nsystem: psu")
    assert fit_of(sr.load(path)) == pytest.approx(100)


def test_a_chosen_rate_keeps_the_unit_in_its_header(load):
    system = load("Part,FIT per joint¶a,100", columns={"FIT per joint": "rate"})
    assert fit_of(system) == pytest.approx(100)


def test_a_preview_shows_a_refused_table():
    data = "Part;Number;ФИТ\nРеле;10;2\nДиод;4;5\n".encode("cp866")
    shown = preview_table("p.csv", data)
    assert [(each.header, each.samples, each.meaning) for each in shown.columns] == [
        ("Part", ["Реле", "Диод"], "name"),
        ("Number", ["10", "4"], "ignore"),
        ("ФИТ", ["2", "5"], "rate (fit)"),
    ]
    assert (shown.encoding, len(shown.problems)) == ("cp866", 1)
    assert "a count" in shown.columns[1].refusal
    assert {"quantity", "ignore", "proof_test.interval"} <= set(shown.meanings)
    assert not preview_table("p.csv", data, Choices({"Number": "quantity"})).problems
    assert [each.header for each in preview_table("p.csv", b"x,y\n1,2").columns] == ["x", "y"]


def test_one_cause_gives_one_message(load):
    rows = "¶".join(f"p{number},40,tbd" for number in range(27))
    with pytest.raises(sr.ModelError) as caught:
        load("Part,Qty,MTBF¶" + rows)
    assert len(caught.value.problems) == 1
    with pytest.raises(sr.ModelError) as caught:
        load("Part,Qty,Goodness¶" + rows).mttf()
    assert len(caught.value.problems) == 1
    assert "Goodness" in str(caught.value)


@pytest.mark.parametrize(
    ("header", "key", "unit", "fit"),
    [
        ("Интенсивность отказов ?·10??, 1/ч", "rate", "10^-6 1/h", 2000),
        ("Интенсивность отказов, 1/ч ·10??", "rate", "10^-5 1/h", 20000),
        ("Failure rate x10^-6 from the handbook, 1/h", "rate", "fpmh", 2000),
        ("Наработка (тыс.) по паспорту, ч", "mttf", "тыс. ч", 500000),
    ],
)
def test_a_chosen_meaning_does_not_drop_the_scale_in_a_header(load, header, key, unit, fit):
    text = f"Наименование;{header}¶насос;2"
    with pytest.raises(sr.ModelError) as refusal:
        load(text)
    assert "'rate'}" not in str(refusal.value)
    with pytest.raises(sr.ModelError, match="unknown unit"):
        load(text, columns={header: key})
    assert fit_of(load(text, columns={header: f"{key} ({unit})"})) == pytest.approx(fit)


@pytest.mark.parametrize("header", ["В т.ч. в резерве", "Standby units", "HFT"])
def test_a_count_of_spare_units_is_not_offered_as_the_number_needed(load, header):
    with pytest.raises(sr.ModelError, match="add a column Needed") as refusal:
        load(f"Part;Qty;{header};FIT¶pump;3;1;10")
    assert "'needed'" not in str(refusal.value)


def test_russian_abbreviations(load):
    with pytest.raises(sr.ModelError, match="speaks of redundancy"):
        load("Наименование;Кол-во;FIT;Примечание¶насос;2;10;1 раб., 1 рез.")
    system = load("Имя;Ср. наработка на отказ, ч;Ср. время ремонта, ч;Тип, марка¶насос;900;100;К-8")
    assert system.steady()["availability"] == pytest.approx(0.9)
    assert "ignored: 'Тип, марка'" in notes_of(system)


@pytest.mark.parametrize("length", ["Length (km)", "Длина, км", "Length, miles"])
def test_a_length_chosen_as_a_factor(load, length):
    columns = {length: "factor", "Rate per km": "rate (1/y)"}
    system = load(f"Part;{length};Rate per km¶cable;3;0,1", columns=columns)
    assert system.reliability(8760) == pytest.approx(math.exp(-0.3))


def test_a_rate_whose_header_lacks_its_power_of_ten_is_noted(load):
    assert "only 0.5 h" in notes_of(load("Имя;Интенсивность отказов, 1/ч¶насос;2"))
    assert "hardly" not in notes_of(load("Имя;Интенсивность отказов, 1/год¶насос;2"))


@pytest.mark.parametrize(
    ("rows", "is_noted"),
    [
        ("a,40,x¶b (alternate),60,x", True),
        ("a,40,10k¶b,60,NC", True),
        ("a,40,NO¶b,60,NC", False),
        ("alternator,40,x¶b,60,x", False),
    ],
)
def test_an_alternate_is_counted_with_a_note(load, rows, is_noted):
    system = load("Part,FIT,Comment¶" + rows)
    assert fit_of(system) == pytest.approx(100)
    assert ("line 3 may mark an alternative" in notes_of(system)) == is_noted


def test_a_contribution_is_a_result(load):
    system = load("Part,Qty,MTBF (h),System MTBF contribution¶PSU,2,5e7,2.5e7¶fan,3,5e7,1.67e7")
    assert fit_of(system) == pytest.approx(100)


def test_switchings_are_not_offered_as_a_failure_rate(load):
    with pytest.raises(sr.ModelError, match="year': 'cycle_rate'"):
        load("Part,FIT,Cycles per year¶relay,40,10000¶valve,60,500")
