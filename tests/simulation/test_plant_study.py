"""The simulator on the keys of a plant study, beside closed forms."""

import math
import pickle

import numpy as np
import pytest
from sampled import assert_near, load_text
from scipy import integrate, special

from sysrel.simulation.estimates import estimate
from sysrel.system.base import study_of

WEAR = "life: {law: weibull, shape: 2, scale: 1000}"


def survives(age):
    return math.exp(-((age / 1000) ** 2))


@pytest.fixture
def found(tmp_path):
    def of(text, time=1000):
        return estimate(study_of(load_text(tmp_path, text)), time, effort=0.15)

    return of


def test_age_replacement_is_a_renewal_cycle(found):
    steady = found(f"""
blocks:
  a: {{{WEAR}, mttr: 40, delay: 8, failure_cost: 5,
      maintenance: {{age: 600, duration: 10, cost: 1}}}}
system: a""").steady
    lasts = survives(600)
    up = integrate.quad(survives, 0, 600)[0]
    cycle = up + 48 * (1 - lasts) + 10 * lasts
    assert_near(steady, availability=up / cycle, planned_unavailability=10 * lasts / cycle)
    assert_near(steady, failure_frequency=(1 - lasts) / cycle, outage_frequency=1 / cycle, mut=up)
    assert_near(steady, cost_rate=(5 - 4 * lasts) / cycle)
    assert_near(steady["costs"], maintenance=lasts / cycle)


def test_a_planned_outage_ends_no_life_but_a_failure_during_one_does(found):
    answer = found("""
blocks: {a: {rate: 0, maintenance: {interval: 100, duration: 10}}, b: {rate: 1e-3, mttr: 0}}
system: a | b""")
    assert_near(answer.points[0], reliability=math.exp(-0.09), failures=0.09)
    twins = found("""
blocks: {'a,b': {rate: 0, maintenance: {interval: 100, duration: 10}}}
system: a | b""")
    assert twins.points[0]["reliability"] == 1
    assert twins.points[0]["mean_unavailability"] == pytest.approx(0.09)
    assert twins.steady["planned_unavailability"] == pytest.approx(0.1)


def test_work_that_ends_as_other_work_begins_stops_nothing(found):
    steady = found(
        """
blocks:
  a: {rate: 0, maintenance: {interval: 0.7, first: 0.1, duration: 0.2}}
  b: {rate: 0, maintenance: {interval: 0.7, first: 0.3, duration: 0.2}}
system: a | b""",
        7,
    ).steady
    assert steady["outage_frequency"] == 0


@pytest.mark.parametrize(
    ("model", "ages"), [("kijima2", [300, 400, 450]), ("kijima1", [300, 550, 800])]
)
def test_virtual_ages_under_minimal_repair(model, ages, found):
    [point] = found(
        f"""
blocks:
  a: {{{WEAR}, mttr: 0, age: 300, age_kept: 1,
      maintenance: {{interval: 500, age_kept: 0.5, age_model: {model}}}}}
system: a""",
        1500,
    ).points
    assert_near(point, failures=sum(((v + 500) ** 2 - v**2) / 1e6 for v in ages))


def test_kijima_i_has_no_long_run(found):
    answer = found(
        f"blocks: {{a: {{{WEAR}, mttr: 5, age_kept: 0.3, age_model: kijima1}}}}\nsystem: a"
    )
    assert answer.steady is None
    assert "keeps growing older" in answer.unavailable["steady"]


def test_a_test_that_renews_nothing(found):
    text = f"blocks: {{a: {{{WEAR}, proof_test: {{interval: 200, renews: false}}}}}}\nsystem: a"
    cycle = 200 * sum(survives(200 * k) for k in range(40))
    assert_near(found(text).steady, availability=1000 * special.gamma(1.5) / cycle)


def test_a_partial_test_beside_a_full_one(found):
    [point] = found(
        """
blocks:
  a: {rate: 4e-4, proof_test: [{interval: 600, cost: 10}, {interval: 200, coverage: 0.75, cost: 1}]}
system: a""",
        1100,
    ).points
    assert_near(point, availability=math.exp(-3e-4 * 100 - 1e-4 * 500))
    assert point["costs"]["tests"] == 14


def test_a_block_under_test_does_not_age(found):
    text = "blocks: {a: {rate: 1e-3, proof_test: {interval: 100, duration: 20}}}\nsystem: a"
    lasts = math.exp(-0.08)
    assert_near(found(text).steady, availability=(1 - lasts) * 10, planned_unavailability=lasts / 5)


def test_a_pool_is_a_birth_and_death_chain(found):
    steady = found("""
blocks: {'a,b': {mttf: 1000, mttr: 0, spare: shelf}}
system: a | b
spare_pools: {shelf: {stock: 1, lead_time: 400, holding_cost: 2}}""").steady
    out = np.array([1, 0.8, 0.8 * 0.4, 0.8 * 0.4 * 0.4 / 3])
    out /= out.sum()
    demands = out @ [2e-3, 2e-3, 1e-3, 0]
    assert_near(steady, unavailability=out[3], cost_rate=2 * out[0])
    shelf = steady["pools"]["shelf"]
    assert_near(shelf, fill_rate=2e-3 * out[0] / demands, mean_wait=out @ [0, 0, 1, 2] / demands)


def test_crews_take_the_lowest_priority_first(tmp_path):
    def block(life, more=""):
        repair = "repair: {law: deterministic, time: 10}"
        return f"{{life: {{law: deterministic, time: {life}}}, {repair}{more}}}"

    blocks = f"a: {block(100)}, b: {block(101)}, c: {block(102, ', priority: 5')}"
    text = (
        f"blocks: {{{blocks}, d: {block(103, ', priority: 1')}}}\nsystem: a|b|c|d\nrepair_crews: 1"
    )
    run = pickle.loads(pickle.dumps(load_text(tmp_path, text).one_run(150, seed=1)))
    begun = [(each.name, round(each.time)) for each in run.events if each.what == "repair_begun"]
    assert begun == [("a", 100), ("d", 110), ("c", 120), ("b", 130)]
    assert [round(each.time) for each in run.events if each.system == "failed"] == [103]
    assert "failed, with no repair under way" in run.timeline().to_svg()


def test_nothing_ages_while_a_line_stands(found):
    steady = found(f"""
blocks: {{a: {{{WEAR}, mttr: 200}}, b: {{mttf: 500, repair: {{law: deterministic, time: 50}}}}}}
system: a & b
ageing: while_up""").steady
    assert_near(steady, availability=1 / (1.1 + 0.2 / special.gamma(1.5)))


def test_capacity_and_blame(found):
    steady = found("""
blocks:
  a: {capacity: 60, mttf: 900, mttr: 100}
  b: {capacity: 30, mttf: 400, mttr: 100}
  s: {capacity: 80, mttf: 1900, mttr: 100}
system: {network: ["in -> a -> s -> out", "in -> b -> s"]}
demand: [[70, 50%], [30, 50%]]""").steady
    levels = {"80": 0.95 * 0.72, "60": 0.95 * 0.18, "30": 0.95 * 0.08, "0": 0.069}
    assert_near(steady["capacity"], **levels)
    delivered = (50 * levels["80"] + 45 * levels["60"] + 30 * levels["30"]) / 50
    assert_near(steady, production_availability=delivered, demand_met=0.684 + 0.247 / 2)
    sets_off = 0.98 / 2000, 0.95 * 0.2 / 1000, 0.95 * 0.1 / 500
    share = sets_off[0] / sum(sets_off)
    assert_near(steady["blocks"]["s"], gain=delivered / 0.95 - delivered, outage_share=share)


def test_only_a_serving_unit_gives_capacity(found):
    [point] = found("""
blocks: {a: {rate: 1e-3, capacity: 100}, b: {rate: 0, capacity: 40}}
system: {standby: [a, b]}
demand: 80""").points
    assert_near(point, mean_capacity=40 + 60 / math.e, demand_met=1 / math.e)
    assert_near(point, production_availability=0.5 + 0.5 * (1 - 1 / math.e))


def test_discounted_cost_and_the_percentiles_of_a_year(tmp_path):
    answer = load_text(
        tmp_path,
        """
blocks: {a: {mttf: 1 y, mttr: 0, failure_cost: 10, purchase_cost: 7}}
system: a
costs: {discount: 10%}""",
    ).simulate("5 y", runs=5000, seed=1)
    assert_near(answer.points[0], cost=57, present_value=7 + 10 * (1 - 1.1**-5) / math.log(1.1))
    assert [answer.percentiles["cost"][each] for each in ("10", "50", "90")] == [0, 10, 20]
    assert "Percentiles of one year" in repr(answer)
