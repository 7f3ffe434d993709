"""The keys of a plant study are read, checked, written, and refused where they are not followed."""

import json

import jsonschema
import pytest
import yaml

import sysrel as sr
from sysrel.formats.load import read_text
from sysrel.formats.model_file.schema import SHIPPED
from sysrel.formats.save import model_text
from sysrel.model import features
from sysrel.render.describe import data_of

EVERY_KEY = """
parameters: {due: 500}
ageing: while_up
demand: [[90, 25%], [60, 75%]]
costs: {downtime: 400/h, lost_production: 3, discount: 8%}
repair_crews: 1
spare_pools:
  seals: {stock: 2, lead_time: 6 wk, holding_cost: 1/d}
  rotors: {stock: 0, lead_time: {law: lognormal, median: 100, sigma: 0.5}}
blocks:
  pump:
    life: {law: weibull, shape: 2.5, scale: 1000}
    mttr: 48
    delay: 12
    age_kept: 0.25
    age_model: kijima1
    maintenance:
      - {age: due, duration: 8, cost: 1}
      - {interval: 1 y, first: 250, age_kept: 0.5, duration: {law: exponential, rate: 0.1}}
    failure_cost: 5
    purchase_cost: 20000
    capacity: 50
    spare: seals
    priority: 1
    age: 200
  fan: {mttf: 900, mttr: 0, spare: rotors, maintenance: {interval: 100}}
  valve:
    rate: 1e-5
    proof_test:
      - {interval: 1 y, renews: false, duration: 2, cost: 200}
      - {interval: 1 mo, coverage: 60%}
  boiler:
    markov: {start: ok, up: [ok, weak], transitions: [[ok, weak, 1e-3], [weak, out, 1e-3]]}
    capacity: {ok: 100, weak: 40}
system: (pump | fan) & valve & boiler
"""


def test_every_key_survives_writing_and_fits_the_schema():
    model = read_text(EVERY_KEY)
    again = read_text(text := model_text(model))
    assert model_text(again) == text
    for name, block in model.blocks.items():
        assert again.blocks[name].behaviour() == block.behaviour()
        assert all(data_of(block, "h"))
    assert again.demand == ((90, 0.25), (60, 0.75))
    assert (again.ageing, again.costs.downtime) == ("while_up", 400)
    assert again.spare_pools["seals"].lead_time == 1008
    assert again.with_parameters({"due": 7}).blocks["pump"].maintenance[0].age == 7
    for each in text, EVERY_KEY:
        jsonschema.validate(yaml.safe_load(each), json.loads(SHIPPED.read_text("utf-8")))


def test_each_key_is_a_feature():
    model = read_text(EVERY_KEY)
    assert set(features.Features(model, model.system)) >= features.PLANT


def test_python_converts_units_and_follows_parameters():
    due = sr.Parameter("due", "48 h")
    tests = [sr.ProofTest(due, duration="12 h"), sr.ProofTest("1 d", coverage=0.5)]
    pump = sr.Block("pump", mttf=9, mttr=1, delay="6 h", maintenance=sr.Maintenance(age=due))
    valve = sr.Block("valve", mttf=9, proof_test=tests)
    system = sr.System(pump & valve, time_unit="d", demand=[[5, 1]])
    assert system.blocks["pump"].delay == 0.25
    changed = system.with_parameters({"due": 5}).blocks
    assert changed["pump"].maintenance[0].age == 5
    assert [each.interval for each in changed["valve"].proof_test.tests] == [5, 1]
    assert changed["valve"].proof_test.interval == 5


@pytest.mark.parametrize(
    ("block", "section", "line", "words"),
    [
        ("capacity: 0", "", 2, "above 0"),
        ("capacity: {ok: 1}", "", 2, "only a state graph"),
        ("delay: 3", "", 2, "give an mttr"),
        ("mttr: 1, spare: shelf", "", 2, "unknown spare pool"),
        ("mttr: 1, age_kept: 2", "", 2, "between 0 and 1"),
        ("maintenance: {age: 1, interval: 2}", "", 2, "either age or interval"),
        ("maintenance: {interval: 2, duration: 3}", "", 2, "as long as the interval"),
        ("", "demand: [[90, 25%], [60, 70%]]", 4, "95%"),
        ("", "demand: -1", 4, "above 0"),
        ("", "costs: {lost_production: 3}", 4, "needs a demand"),
        ("", "ageing: never", 4, "while_up"),
        ("mttr: 1, spare: s", "spare_pools: {s: {stock: -1, lead_time: 1}}", 4, "at least 0"),
        ("mttr: 1, spare: s", "spare_pools: {s: {stock: 1}}", 4, "lead_time"),
    ],
)
def test_what_makes_no_sense_is_refused_with_its_line(block, section, line, words):
    with pytest.raises(sr.ModelError, match=words) as caught:
        read_text(f"blocks:\n  a: {{mttf: 9, {block}}}\nsystem: a\n{section}")
    assert [each.where.line for each in caught.value.problems] == [line]


@pytest.mark.parametrize("more", [{"capacity": 5}, {"failure_cost": 5}, {"age": 3}])
def test_open_psa_does_not_drop_them(more, tmp_path):
    with pytest.raises(sr.UnsupportedError):
        sr.System(sr.Block("a", sr.Weibull(2, 9), **more)).save(tmp_path / "model.xml")
