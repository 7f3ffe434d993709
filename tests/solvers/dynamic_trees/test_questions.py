import math

import pytest
from scipy import integrate

import sysrel as sr

approx = pytest.approx
main, reserve, valve, supply, other = (
    sr.Block(name, sr.Exponential(rate))
    for name, rate in {"main": 2, "reserve": 2, "valve": 0.5, "supply": 0.1, "other": 0.2}.items()
)
PUMPS = sr.System(
    sr.fault_tree(sr.standby(main, reserve) | sr.pand(valve, main) | other),
    dependencies=[sr.Dependency(supply, [main, reserve])],
)


def test_the_likeliest_sequences_are_minimal_and_ranked():
    (part,) = PUMPS.failure_sequences(1).parts.values()
    assert [(each["blocks"], each["probability"]) for each in part["sequences"]] == [
        (["main", "reserve"], approx(1 - 3 * math.exp(-2))),
        (["valve", "main"], approx(1 - math.exp(-2) - 0.8 * (1 - math.exp(-2.5)))),
        (["supply"], approx(1 - math.exp(-0.1))),
    ]


def test_importance_inside_a_part_is_that_of_changing_the_block():
    inside, failure = PUMPS.importance(1).inside, PUMPS.unreliability(1)
    assert set(inside) == {"main", "reserve", "valve", "supply"}
    for name, found in inside.items():
        never, failed = (PUMPS.replace(name, life=sr.Fixed(r)).unreliability(1) for r in (1, 0))
        expected = failed - never, 1 - never / failure, failed / failure, failure / never
        assert [found[key] for key in ("birnbaum", "criticality", "raw", "rrw")] == approx(expected)


def test_an_ageing_block_that_is_held_back_is_estimated():
    seal, bearing = sr.Block("seal", mttf=1), sr.Block("bearing", sr.Weibull(2, 1))
    system = sr.System(bearing, restrictions=[sr.Restriction(sequence=[seal, bearing])])
    answer = system.analyze(2)
    true = integrate.quad(lambda t: math.exp(-t) * -math.expm1(-((2 - t) ** 2)), 0, 2)[0]
    low, high = answer.estimates.points[0]["unreliability_interval"]
    assert answer.method == "simulated"
    assert low < true < high
    assert answer.estimates.mttf == approx(1 + math.gamma(1.5), 0.02)


def test_simulation_beside_repair():
    system = sr.System(sr.pand(valve, main) & sr.Block("fan", mttf=1, mttr=0.5))
    point = system.simulate(1, runs=20_000, seed=1).points[0]
    assert point["availability"] == approx(system.availability(1), 0.02)


def test_the_drawing_and_the_report_show_every_gate(tmp_path):
    system = PUMPS.replace(restrictions=[sr.Restriction(exclusive=[valve, other])])
    system.draw().save(tmp_path / "tree.svg")
    drawn = (tmp_path / "tree.svg").read_text("utf-8")
    assert all(word in drawn for word in ("PAND", "SPARE", "FDEP", "MUTEX", "supply"))
    system.report(1).save(tmp_path / "tree.html")
    page = (tmp_path / "tree.html").read_text("utf-8")
    for words in "main → reserve", "inside the dynamic parts", "Dependencies", "MUTEX":
        assert words in page


def test_other_questions_refuse_by_name():
    with pytest.raises(sr.UnsupportedError, match=r"a dependency \(supply"):
        PUMPS.explain(time=1)
    with pytest.raises(sr.UnsupportedError, match="a priority gate"):
        PUMPS.allocate(1, target=0.9)


def test_a_search_that_stops_early_says_so_and_still_lists_sequences(monkeypatch):
    monkeypatch.setattr("sysrel.solvers.dynamic_trees.sequences._MOST_STEPS", 400)
    events = [sr.Block(f"e{number}", mttf=0.1) for number in range(6)]
    answer = sr.System(sr.pand(sr.series(events), valve)).failure_sequences(1, top=1)
    (part,) = answer.parts.values()
    assert part["sequences"][0]["blocks"][6:] == ["valve"]
    assert part["missed"] >= part["sequences"][0]["probability"] > 0
    assert "stopped early" in answer.notes[0]
