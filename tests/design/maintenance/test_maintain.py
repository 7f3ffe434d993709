"""Plans, stocks and designs, against closed forms and against trying the alternatives."""

import itertools
import json
import math
import pickle
from dataclasses import replace

import pytest
from click.testing import CliRunner
from scipy import optimize

import sysrel as sr
from sysrel import examples
from sysrel.cli.root import root

WEAR = sr.Weibull(shape=2.5, scale=1000)


def test_minimal_repair_has_its_closed_form_by_age_and_by_calendar():
    for key in "age", "interval":
        work = sr.Maintenance(**{key: 123}, cost=1)
        block = sr.Block("a", WEAR, mttr=0, age_kept=1, failure_cost=5, maintenance=work)
        plan = sr.System(block).maintain()
        assert plan.blocks["a"][key] == pytest.approx(1000 * (1 / 7.5) ** 0.4, rel=3e-5)
    assert str(pickle.loads(pickle.dumps(plan))) == str(plan)


@pytest.mark.parametrize("key", ["age", "interval"])
def test_replacement_need_not_pay_even_under_wear(key):
    work = sr.Maintenance(**{key: 500}, cost=3)
    block = sr.Block("a", sr.Gamma(shape=2, scale=500), mttr=0, failure_cost=5, maintenance=work)
    plan = sr.System(block).maintain()
    assert (plan.blocks["a"][key], plan.chosen.blocks["a"].maintenance) == (None, None)
    assert plan.cost_rate == pytest.approx(0.005)


def line(ages):
    blocks = [
        sr.Block(
            name,
            WEAR,
            mttr=mttr,
            failure_cost=3,
            capacity=60,
            maintenance=sr.Maintenance(age=age, duration=9, cost=1),
        )
        for name, mttr, age in zip("abc", (90, 60, 40), ages, strict=True)
    ]
    costs = sr.Costs(downtime=0.2, lost_production=0.002)
    return sr.System((blocks[0] | blocks[1]) & blocks[2], demand=50, costs=costs)


@pytest.mark.parametrize(
    ("goal", "key"), [("cost", "cost_rate"), ("availability", "unavailability")]
)
def test_all_ages_together_are_those_of_a_general_optimiser(goal, key):
    found = optimize.minimize(
        lambda logs: math.log(line([math.exp(each) for each in logs]).steady()[key]),
        [6.2] * 3,
        options={"gtol": 1e-6, "eps": 1e-6},
    )
    plan = line([100, 2000, 500]).maintain(goal)
    assert [math.log(own["age"]) for own in plan.blocks.values()] == pytest.approx(
        found.x, abs=2e-3
    )
    assert plan.chosen.steady()[key] <= math.exp(found.fun) * (1 + 1e-8)


def test_staggered_twins_keep_their_stagger():
    def pair(interval):
        works = (
            sr.Maintenance(interval=interval, first=share * interval, duration=10)
            for share in (0.5, 1)
        )
        return sr.System(
            sr.parallel(sr.Block(f"u{k}", WEAR, maintenance=w) for k, w in enumerate(works))
        )

    plan = pair(400).maintain()
    best = plan.blocks["u0"]["interval"]
    assert plan.availability == pytest.approx(pair(best).steady()["availability"], rel=1e-12)
    assert plan.availability > max(
        pair(best * each).steady()["availability"] for each in (0.97, 1.03)
    )


def test_free_work_has_no_best_time():
    block = sr.Block("a", WEAR, mttr=9, maintenance=sr.Maintenance(age=100))
    with pytest.raises(sr.ModelError, match="no best time"):
        sr.System(block).maintain()


def test_the_longest_test_interval_just_meets_the_requirement():
    a, b = (sr.Block(name, mttf=1e5, proof_test=sr.ProofTest(1000)) for name in "ab")
    interval = sr.System(a | b).maintain(pfd=1e-3).blocks["a"]["interval"]
    x = interval / 1e5
    assert 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x) == pytest.approx(
        1e-3, rel=1e-6
    )
    wanted = sr.Requirement("pfd_avg", 10 * interval, at_most=1e-3)
    plan = sr.System(a | b, requirements=[wanted]).maintain()
    assert plan.blocks["b"]["interval"] == pytest.approx(interval, rel=1e-3)


@pytest.mark.parametrize(("limit", "named"), [(1e-3, "clause 7"), (0.05, "SIL band of")])
def test_the_requirement_that_limits_the_tests_is_named(limit, named):
    valve = sr.Block("valve", mttf=1e6, proof_test=sr.ProofTest(1000))
    wanted = [
        sr.Requirement("sil_band", 1e6, at_least=2),
        sr.Requirement("pfd_avg", 1e6, at_most=limit, label="clause 7"),
    ]
    plan = sr.System(valve, requirements=wanted).maintain(goal="tests")
    # PFDavg is about half the rate times the interval, and SIL 2 ends at 0.01.
    assert plan.blocks["valve"]["interval"] == pytest.approx(2e6 * min(limit, 0.01), rel=0.02)
    [note] = [each for each in plan.notes if "would break" in each]
    assert named in note


def test_the_least_stock_of_a_pool():
    def system(stock):
        units = [sr.Block(f"u{k}", mttf=5000, mttr=0, spare="shelf") for k in range(3)]
        return sr.System(sr.atleast(2, units), spare_pools=[sr.SparePool("shelf", stock, 9000)])

    stock = system(1).spares(target=0.9999, pool="shelf").stock
    assert (
        system(stock - 1).steady()["availability"]
        < 0.9999
        <= system(stock).steady()["availability"]
    )


@pytest.mark.parametrize("limits", [{}, {"weight": 5}])
def test_the_least_present_value_is_the_least_of_all_designs(limits):
    small = sr.Block("small", mttf=2000, mttr=90, purchase_cost=900, failure_cost=20, capacity=50)
    large = sr.Block("large", mttf=5000, mttr=90, purchase_cost=2500, failure_cost=40, capacity=100)
    kinds = [sr.Kind(small, {"weight": 1}), sr.Kind(large, {"weight": 3})]
    design = sr.Design([sr.Slot("x", kinds), sr.Slot("y", kinds[:1])], max_units=3, limits=limits)
    plant = {"demand": 100, "costs": sr.Costs(lost_production=0.05, discount=0.08)}
    best = sr.System(sr.Block("x") & sr.Block("y"), design=design, **plant).optimize(
        "5 y", minimize="present_value"
    )

    def value(kind, first, second):
        x = sr.parallel(replace(kind.block, name=f"x{k}") for k in range(first))
        y = sr.parallel(replace(small, name=f"y{k}") for k in range(second))
        return sr.System(x & y, **plant).analyze("5 y").points[0]["present_value"]

    values = [
        value(kind, first, second)
        for kind, first, second in itertools.product(kinds, (1, 2, 3), (1, 2, 3))
        if kind.resources["weight"] * first + second <= limits.get("weight", 99)
    ]
    assert best.optimal
    assert best.to_dict()["present_value"] == pytest.approx(min(values), rel=1e-9)


def test_the_command_writes_a_model_with_the_figures_that_it_gave(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.yaml").write_text(examples.text("station"), "utf-8")
    done = CliRunner().invoke(
        root, ["maintain", "in.yaml", "--keep", "seal1", "--json", "-o", "out.yaml"]
    )
    answer, planned = json.loads(done.stdout), sr.load("out.yaml")
    assert planned.steady()["cost_rate"] == pytest.approx(answer["cost_rate"], rel=1e-12)
    assert answer["cost_rate"] < answer["before"]["cost_rate"]
    assert planned.blocks["seal1"].maintenance[0].age == 24000


def test_proof_tests_of_another_system_are_named():
    pump = sr.Block("pump", mttf=1000, mttr=10)
    trip = sr.Block("trip", mttf=1e6, proof_test=sr.ProofTest(interval=8760))
    system = sr.System([sr.Diagram("feed", pump), sr.Diagram("loop", trip)])
    with pytest.raises(sr.ModelError, match=r"\(trip\) are not in this system"):
        system.select("feed").maintain(pfd=0.01)


def test_a_plan_of_tests_holds_in_an_environment_and_leaves_no_idle_parameter():
    interval, rate = sr.Parameter("interval", 8760), sr.Parameter("rate", 1e-6)
    valve = sr.Block("valve", sr.Exponential(rate), proof_test=sr.ProofTest(interval))
    sand = sr.Environment("sand", blocks=[replace(valve, life=sr.Exponential(3e-6))])
    plan = sr.System(valve, environments=[sand]).maintain(pfd=1e-3)
    best = plan.blocks["valve"]["interval"]
    expected = 1 + math.expm1(-3e-6 * best) / (3e-6 * best)
    assert plan.chosen.in_environment("sand").mean_unavailability(8 * best) == pytest.approx(
        expected
    )
    assert list(plan.chosen.parameters) == ["rate"]


def test_a_plan_of_maintenance_holds_in_an_environment():
    pump = sr.Block(
        "pump", WEAR, mttr=0, failure_cost=5, maintenance=sr.Maintenance(age=99, cost=1)
    )
    hot = sr.Environment("hot", blocks=[replace(pump, failure_cost=50)])
    plan = sr.System(pump, environments=[hot]).maintain()
    work = sr.Maintenance(age=plan.blocks["pump"]["age"], cost=1)
    expected = sr.System(replace(pump, failure_cost=50, maintenance=work)).steady()["cost_rate"]
    assert plan.chosen.in_environment("hot").steady()["cost_rate"] == pytest.approx(expected)


def test_short_intervals_are_tried_only_if_what_no_test_finds_leaves_room():
    tests = [sr.ProofTest(8760, coverage=0.9), sr.ProofTest(4380, coverage=0.6)]
    valve = sr.System(sr.Block("valve", sr.Exponential(1e-6), mttr=24, proof_test=tests))
    floor = 1 + math.expm1(-1e-7 * 87600) / (1e-7 * 87600) + 0.9e-6 * 24
    plan = valve.maintain(pfd=1.05 * floor, time=87600)
    assert plan.blocks["valve"]["interval"] < 8760 / 8
    with pytest.raises(sr.Error, match="no test interval meets"):
        valve.maintain(pfd=0.99 * floor, time=87600)
