"""Designs whose units or slots depend on one another, against closed forms and full chains."""

import itertools
import math

import pytest
from crossing.reference import Reference
from sampled import load_text

import sysrel as sr

TIME = 1000


def kind(name="unit", cost=1, **data):
    life = data.pop("life", None) or sr.Exponential(data.pop("rate"))
    return sr.Kind(sr.Block(name, life, **data), {"cost": cost})


def alone(slot, **options):
    return sr.System(sr.Block(slot.name), design=sr.Design([slot], **options), mission_time=TIME)


def test_more_contacts_in_parallel_help_only_up_to_a_point():
    contact = kind(life=sr.Fixed(unreliability=0.3), short_fraction=0.05)
    best = alone(sr.Slot("x", [contact])).optimize(front=True)
    works = {n: (1 - 0.015) ** n - 0.285**n for n in range(1, 9)}
    count = max(works, key=works.get)
    assert 1 < count < 8
    assert (best.design, best.optimal) == ({"x": {"unit": count}}, True)
    assert [each["reliability"] for each in best.front] == pytest.approx([*works.values()][:count])
    with pytest.raises(sr.ModelError, match="no design reaches"):
        alone(sr.Slot("x", [contact])).optimize(target=0.99)


def test_the_cheapest_design_for_a_mean_probability_of_failure_on_demand():
    sensor = kind(rate=2e-5, proof_test=sr.ProofTest(TIME / 2))
    best = alone(sr.Slot("x", [sensor])).optimize(target=1 - 1e-4)
    x = 2e-5 * TIME / 2
    assert best.design == {"x": {"unit": 2}}
    assert best.unavailability == pytest.approx(
        1 + (2 * math.expm1(-x) - math.expm1(-2 * x) / 2) / x
    )
    assert "mean availability up to 1000 h" in repr(best)
    with pytest.raises(sr.ModelError, match="no steady state"):
        alone(sr.Slot("x", [sensor])).optimize(steady=True)


@pytest.mark.parametrize("how", ["crews", "not", "standby"])
def test_every_design_is_tried(how):
    repair = {"mttr": 400} if how == "crews" else {}
    units = {"x": {"rate": 9e-4, **repair}, "y": {"rate": 5e-4, **repair}}

    def truth(counts):
        names = {
            slot: [f"{slot}{i}" for i in range(n)] for slot, n in zip("xy", counts, strict=True)
        }
        model = {
            "blocks": {"a": {"rate": 4e-4}} | {n: units[s] for s in names for n in names[s]},
            "diagrams": {s: " | ".join(names[s]) for s in names} | {"g": {"standby": ["a", "x"]}},
            "system": {"crews": "(a | x) & y", "not": "(a | ~x) & y", "standby": "g & y"}[how],
        }
        return Reference(model | ({"repair_crews": 1} if repair else {})).availability(TIME)

    a, x, y = sr.Block("a", sr.Exponential(4e-4)), sr.Block("x"), sr.Block("y")
    mended = {"repair": sr.Exponential(1 / 400)} if repair else {}
    slots = [sr.Slot(name, [kind(rate=data["rate"], **mended)]) for name, data in units.items()]
    system = sr.System(
        {"crews": a | x, "not": a | ~x, "standby": sr.standby(a, x)}[how] & y,
        design=sr.Design(slots, limits={"cost": 4}),
        repair_crews=1 if repair else None,
    )
    truths = {
        each: truth(each) for each in itertools.product([1, 2, 3], repeat=2) if sum(each) <= 4
    }
    counts = max(truths, key=truths.get)
    best = system.optimize(TIME)
    assert best.design == {"x": {"unit": counts[0]}, "y": {"unit": counts[1]}}
    assert getattr(best, best.measure) == pytest.approx(truths[counts], rel=1e-9)


def test_too_many_designs_are_refused_at_once():
    contact = kind(rate=1e-4, short_fraction=0.1)
    slots = [sr.Slot(name, [contact]) for name in "abcdef"]
    system = sr.System(sr.series([sr.Block(s.name) for s in slots]), design=sr.Design(slots))
    with pytest.raises(sr.UnsupportedError, match="lower max_units"):
        system.optimize(TIME)


def test_a_common_cause_makes_unlike_kinds_worth_having(tmp_path):
    text = """
    mission_time: 1000
    system: x
    design:
      limits: {cost: 3}
      mixing: true
      slots:
        x:
          beta: 0.2
          kinds: [{name: good, rate: 1e-4, cost: 1}, {name: poor, rate: 3e-4, cost: 1}]
    """

    def failed(exponent, count):
        own = -math.expm1(-0.8 * exponent)
        return 1 - math.exp(-0.2 * exponent) * (1 - own**count)

    truths = {n: failed(0.1, n) * failed(0.3, 3 - n) for n in range(4)}
    count = min(truths, key=truths.get)
    assert 0 < count < 3
    load_text(tmp_path, text).save(tmp_path / "copy.yaml")
    best = sr.load(tmp_path / "copy.yaml").optimize()
    assert best.design == {"x": {"good": count, "poor": 3 - count}}
    best.chosen.save(tmp_path / "chosen.yaml")
    assert sr.load(tmp_path / "chosen.yaml").unreliability() == pytest.approx(truths[count])


ONE_KIND = """
mission_time: 1000
spare_pools: {{shelf: {{stock: 1, lead_time: 100}}}}
system: a
design:
  limits: {{space: 2}}
  slots:
    a: [{{name: unit, rate: 1e-3, space: 1, {}}}]
"""


@pytest.mark.parametrize(
    ("key", "place"),
    [("beta", "in the slot"), ("needed", "in the slot"), ("factor", "`block: {factor: ...}`")],
)
def test_a_misplaced_key_is_still_a_resource_and_a_note_says_so(tmp_path, key, place):
    best = load_text(tmp_path, ONE_KIND.format(f"{key}: 1")).optimize()
    assert best.reliability == pytest.approx(1 - (1 - math.exp(-1)) ** 2)
    assert best.resources[key] == 2
    assert any(f"'{key}' in a kind" in note and place in note for note in best.notes)


def test_a_limited_resource_may_have_the_name_of_a_key(tmp_path):
    text = ONE_KIND.format("capacity: 1").replace("{space: 2}", "{capacity: 2}")
    assert not any("in a kind" in note for note in load_text(tmp_path, text).optimize().notes)


def test_a_kind_with_a_pool_is_told_the_way_forward(tmp_path):
    with pytest.raises(sr.ModelError, match=r"write `block: \{spare: \.\.\.\}`"):
        load_text(tmp_path, ONE_KIND.format("mttr: 8, spare: shelf"))
    with pytest.raises(sr.UnsupportedError, match="write each candidate as a diagram"):
        load_text(tmp_path, ONE_KIND.format("mttr: 8, block: {spare: shelf}")).optimize()
