"""What is answered where no whole BDD comes, held to the answers of a whole BDD."""

import math
import pickle
from random import Random

import pytest
from hard_models import tangle
from oracle import random_blocks, random_structure

import sysrel as sr
from sysrel.engine import bounds, bracketed, contest
from sysrel.engine.contest import Contest


def structures(seeds, law=None):
    for seed in range(seeds):
        random = Random(seed)
        blocks = random_blocks(random, 16, (1e-2, 1e-5, 1e-9)[seed % 3])[0]
        if law:
            blocks = [sr.Block(each.name, law(random)) for each in blocks]
        yield random_structure(random, blocks, coherent=seed % 4 > 0, gates=30)


@pytest.fixture
def out_of_reach(request, monkeypatch):
    """Call it once the true answers are at hand."""

    def start(*, eliminates=False):
        request.getfixturevalue("nothing_is_easy")
        monkeypatch.setattr(Contest, "_advance_bdd", lambda *_: None)
        monkeypatch.setattr(contest, "_MOVES_A_STEP", 1e-5)
        monkeypatch.setattr(bounds, "_FIRST_WORK", 4)
        monkeypatch.setattr(bracketed, "_CHEAP_WORK", 0)
        if not eliminates:
            monkeypatch.setattr(contest, "_MOST_OPERANDS_TO_ELIMINATE", 0)

    return start


def test_bounds_that_agree_give_the_value(out_of_reach):
    truths = [sr.System(each).analyze().points[0] for each in structures(60)]
    out_of_reach()
    numeric = 0
    for structure, truth in zip(structures(60), truths, strict=True):
        answer = sr.System(structure).analyze()
        [point] = answer.points
        for key in "reliability", "unreliability":
            assert point[key] == pytest.approx(truth[key], rel=1e-8, abs=0)
        if answer.method == "numeric":
            numeric += 1
            assert any("guaranteed bounds" in note for note in answer.notes)
            low, high = point.get("unreliability_bounds", [point["unreliability"]] * 2)
            assert low <= truth["unreliability"] <= high
        else:
            assert point["unreliability"] == pytest.approx(truth["unreliability"], rel=1e-12, abs=0)
    assert numeric > 20


def test_curves_from_bounds(out_of_reach):
    def measures():
        for structure in structures(12, lambda random: sr.Weibull(2, random.uniform(1e3, 1e5))):
            system, times = sr.System(structure), [0, 1, 100, 3000, 50_000]
            yield [*system.unreliability(times), *system.reliability(times), system.hazard(100)]

    truths = list(measures())
    out_of_reach()
    for found, truth in zip(measures(), truths, strict=True):
        assert found == pytest.approx(truth, rel=2e-8, abs=0, nan_ok=True)


@pytest.mark.parametrize("eliminates", [False, True])
def test_importance(out_of_reach, eliminates):
    truths = [sr.System(each).importance().to_dict() for each in structures(40)]
    out_of_reach(eliminates=eliminates)
    given = without_unions = 0
    for structure, truth in zip(structures(40), truths, strict=True):
        answer = sr.System(structure).importance()
        found = answer.to_dict()
        assert pickle.loads(pickle.dumps(answer)).to_dict() == found
        assert found["method"] == "exact" or not eliminates
        without_unions += "fussell_vesely" in found["unavailable"]
        for name, measures in truth["blocks"].items():
            for key, expected in measures.items():
                value = found["blocks"][name][key]
                if value is None:
                    assert expected is None or key in found["unavailable"]
                else:
                    given += key == "birnbaum"
                    assert float(value) == pytest.approx(float(expected), rel=2e-6, abs=0)
    assert without_unions > 15
    assert given > 150


@pytest.mark.parametrize("kind", ["cuts", "paths"])
@pytest.mark.parametrize(
    "options",
    [
        {"top": 7},
        {"max_order": 2},
        {"cutoff": 1e-4},
        {"cutoff": 1e-7, "max_order": 3},
        {"top": 500},
    ],
)
def test_sets(out_of_reach, kind, options):
    def ask(structure):
        system = sr.System(structure)
        return getattr(system, kind)(**options), system

    truths = [ask(each) for each in structures(40)]
    expected = [(each.to_dict(), system.analyze().points[0]) for each, system in truths]
    out_of_reach()
    uncounted = 0
    for structure, (truth, point) in zip(structures(40), expected, strict=True):
        found = ask(structure)[0].to_dict()
        assert found["sets"] == truth["sets"]
        assert found.get("single_points") == truth.get("single_points")
        if found["count"] is None:
            assert "count" in found["unavailable"]
        else:
            assert found["count_by_order"] == truth["count_by_order"]
        uncounted += None in (found["count"], found["left_out"]["sets"])
        if "top" not in options:
            kept = sum(each["probability"] for each in found["sets"])
            whole = point["unreliability" if kind == "cuts" else "reliability"]
            assert whole <= (kept + found["left_out"]["probability_bound"]) * (1 + 1e-9)
    assert uncounted > 5 or "top" in options


def test_the_cuts_of_a_tangle_do_not_wait_for_its_probability(tmp_path, out_of_reach):
    (tmp_path / "hard.yaml").write_text(tangle())
    out_of_reach()
    cuts = sr.load(tmp_path / "hard.yaml").cuts(max_order=3)
    assert cuts.count_by_order == {3: 900}
    assert all(math.isclose(each.probability, 1e-9) for each in cuts)
    assert 0 <= cuts.left_out.probability_bound < 900e-9
