from sysrel.messages import say
from sysrel.model.features import PLANT
from sysrel.model.model import Model
from sysrel.presentation.report.subject import Subject
from sysrel.render.report import LeftOut, Part
from sysrel.results.table import Cell, Table

TITLE, PLACE = say("Production and cost"), 25


def parts(subject: Subject) -> list[Part]:
    if PLANT.isdisjoint(subject.study.features):
        return []
    from sysrel.presentation.plant_charts import on_paper, plant_panels

    charts = () if isinstance(subject.answer, LeftOut) else on_paper(*plant_panels(subject.answer))
    rows = _settings(subject.study.model)
    table = Table(say("Inputs of the plant"), [say("Parameter"), say("Value")], rows)
    return [*charts, *[table] * bool(rows)]


def _settings(model: Model) -> list[list[Cell]]:
    from sysrel.model.block_keys.work import span_text
    from sysrel.model.plant import demand_levels
    from sysrel.render.describe import Words

    words = Words(unit := model.time_unit, 10)
    rows: list[list[Cell]] = [
        [say("Demand for {percent:.10g}% of the time", percent=100 * share), float(level)]
        for level, share in demand_levels(model)
    ]
    if (costs := model.costs) is not None:
        prices = {
            say("Cost of downtime (1/{unit})", unit=unit): costs.downtime,
            say("Cost of a unit of lost production (1/{unit})", unit=unit): costs.lost_production,
            say("Discount rate for a year"): costs.discount,
        }
        rows += [[name, float(value)] for name, value in prices.items() if value]
    for name, pool in model.spare_pools.items():
        text = say(
            "stock {stock}, lead time {time}, holding cost {cost}/{unit}",
            stock=pool.stock,
            time=span_text(pool.lead_time, words),
            cost=words.number(pool.holding_cost),
            unit=unit,
        )
        rows.append([say("Spare pool {name}", name=name), text])
    if model.ageing == "while_up":
        rows.append([say("Ageing"), say("only while the system is up")])
    return rows
