"""For each command, a run on one feature and the proof that its answer is right.

Each returns the limit on the answer, if there is one, and lets a refusal through.
"""

import itertools
import json
import math
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import numpy as np
import pytest
from crossing import joint, orders
from crossing.features import HIGH, LOW, PROOF_TESTS, TIME
from crossing.pair import run
from oracle import states
from sampled import assert_near
from scipy import stats

from sysrel.render.picture import Picture

approx = pytest.approx
CLOSE = 1e-7
ONE_LAYER = """<define-event-tree name="start"><define-sequence name="down"/><initial-state>
<collect-formula><gate name="top"/></collect-formula><sequence name="down"/></initial-state>
</define-event-tree>"""
NODES, WEIGHTS = np.polynomial.legendre.leggauss(5)


def assert_holds(fields, truths):
    assert {name: fields[name] for name in truths} == approx(truths, rel=CLOSE)


def mean_over(function, low, high):
    return (
        sum(
            function((low + high + x * (high - low)) / 2) * w
            for x, w in zip(NODES, WEIGHTS, strict=True)
        )
        / 2
    )


def true_mttf(pair, system=None):
    """None where it is not a mean time to the first failure of the reference's chain."""
    ages = all({"rate", "life", "markov"} & set(each) for each in pair.model["blocks"].values())
    is_plain = ages and not pair.is_tested and "~" not in pair.model["system"]
    return pair.reference(system=system).mttf() if is_plain else None


def time_mean(function):
    spans = itertools.pairwise([0, *PROOF_TESTS, TIME])
    return sum(mean_over(function, low, high) * (high - low) for low, high in spans) / TIME


def true_pfd(pair):
    return 1 - time_mean(pair.reference().availability)


def phases_aside(pair, answer):
    if "phases" not in pair.model:
        return None
    assert any("phases are left aside" in note for note in answer["notes"])
    return "no phases"


def analyze(pair):
    answer = pair.ask("analyze")
    assert_holds(answer["points"][0], pair.point())
    if mttf := true_mttf(pair):
        assert answer["mttf"] == approx(mttf, rel=CLOSE)
    if pair.has_availability and pair.is_tested:
        assert answer["pfd_avg"] == approx(true_pfd(pair), rel=1e-6)
    elif pair.has_availability:
        assert answer["steady"]["availability"] == approx(pair.reference().availability(1e6))
    if phases_aside(pair, answer):
        ends = [point["reliability"] for point in pair.ask("analyze", "--phases")["points"]]
        assert ends == approx(pair.reference().mission(), rel=CLOSE)


def sweep(pair):
    arguments = "analyze", "--sweep", f"lam={LOW},{HIGH}"
    for row, lam in zip(pair.ask(*arguments)["sweep"], [LOW, HIGH], strict=True):
        assert_holds(row["points"][0], pair.point(lam=lam))
    if "phases" in pair.model:
        ends = [
            row["points"][-1]["reliability"] for row in pair.ask(*arguments, "--phases")["sweep"]
        ]
        assert ends == approx([pair.reference(lam=lam).mission()[-1] for lam in (LOW, HIGH)])


def minimal_sets(pair, command):
    for mode in pair.modes:
        answer, names = pair.ask(command, mode=mode), frozenset(pair.events)
        if command == "cuts":
            sets = [names - up for up in states(list(names)) if not pair.survives(up, mode)]
        else:
            sets = [up for up in states(list(names)) if pair.survives(up, mode)]
        minimal = {each for each in sets if not any(other < each for other in sets)}
        listed = {frozenset(each["blocks"]): each["probability"] for each in answer["sets"]}
        assert (set(listed), answer["count"]) == (minimal, len(minimal))
        if has_numbers := None not in listed.values():
            chances = {n: q if command == "cuts" else 1 - q for n, q in pair.failures(mode).items()}
            truths = {each: math.prod(chances[name] for name in each) for each in minimal}
            if outcomes := joint.outcomes(pair, mode):
                truths = {
                    each: joint.together(outcomes, each, command == "cuts") for each in minimal
                }
            assert listed == approx(truths, rel=CLOSE)
    return phases_aside(pair, answer) if has_numbers else "structure"


def importance(pair):
    for mode in pair.modes:
        answer = pair.ask("importance", mode=mode)
        assert answer["blocks"].keys() == pair.events.keys()
        has_numbers = answer["probability"] is not None
        halves = dict.fromkeys(pair.events, 0.5)
        failures = pair.failures(mode) if has_numbers else halves
        total, outcomes = pair.failure(failures, mode), joint.outcomes(pair, mode)
        for name, row in answer["blocks"].items():
            down, up = (pair.failure(halves | {name: q}, mode) for q in (1, 0))
            truths = {"structural": down - up}
            if outcomes:
                truths |= joint.measures(outcomes, name)
            elif has_numbers:
                down, up = (pair.failure(failures | {name: q}, mode) for q in (1, 0))
                truths |= {"birnbaum": down - up, "raw": down / total}
                truths["criticality"] = (down - up) * failures[name] / total
            assert_holds(row, truths)
        if has_numbers:
            key = mode or f"un{pair.measure}"
            assert answer["probability"] == approx(pair.point()[key], rel=CLOSE)
            for row in answer["parameters"].values():
                above, below = (pair.point(lam=row["value"] + step)[key] for step in (1e-8, -1e-8))
                assert row["derivative"] == approx((above - below) / 2e-8, rel=1e-4)
    return phases_aside(pair, answer) if has_numbers else "structure"


def explain(pair):
    for mode in pair.modes:
        answer = pair.ask("explain", "--method", "table", mode=mode)
        assert answer["working"] == sum(pair.survives(up, mode) for up in states(list(pair.events)))
        if answer["unavailable"]:
            return "structure"
        for method in "table", "reduction", "pivot", "polynomial", "disjoint":
            answer = pair.ask("explain", "--method", method, mode=mode)
            key = mode or f"un{pair.measure}"
            assert answer[key] == approx(pair.point()[key], rel=CLOSE), method
    return phases_aside(pair, answer)


def compare(pair):
    if pair.feature.file:
        answer, systems = pair.ask("compare"), [None]
    else:
        systems = [pair.model["system"], "a & b"]
        answer = pair.ask("compare", *(f"--system={each}" for each in systems))
    assert len(answer["results"]) == len(systems)
    for system in systems:
        figures = answer["results"][system or next(iter(answer["results"]))]["exact"]
        truths = pair.point(system=system)
        assert_holds(figures, {name: truths[name] for name in ("reliability", "unreliability")})
        if mttf := true_mttf(pair, system):
            assert figures["mttf"] == approx(mttf, rel=CLOSE)
    return phases_aside(pair, answer)


def simulate(pair):
    arguments = "simulate", "--runs", 20_000, "--seed", 1, "--workers", 1
    answer = pair.ask(*arguments)
    assert_near(answer["points"][0], **pair.point())
    if mttf := true_mttf(pair):
        assert_near(answer, mttf=mttf)
    if pair.has_availability and pair.is_tested:
        assert_near(answer, pfd_avg=true_pfd(pair))
    if phases_aside(pair, answer):
        points = pair.ask(*arguments, "--phases")["points"]
        for point, truth in zip(points, pair.reference().mission(), strict=True):
            assert_near(point, reliability=truth)


def uncertainty(pair):
    runs = 32
    answer = pair.ask("uncertainty", "--runs", runs, "--seed", 1)

    def failure(level):
        return 1 - pair.reference(lam=LOW + level * (HIGH - LOW)).availability(TIME)

    # Sobol points put one draw in each of `runs` equal strata, and the result is monotone.
    assert answer["point_value"] == approx(failure(0.5), rel=CLOSE)
    stratum = abs(failure(1) - failure(0)) / runs
    assert answer["mean"] == approx(mean_over(failure, 0, 1), abs=stratum)
    low, high = sorted(failure(0.5 + side / runs) for side in (-1, 1))
    assert low < answer["median"] < high
    return phases_aside(pair, answer)


def optimize(pair):
    """The feature stands between a slot that backs it up and a slot that feeds both."""
    if "design" in pair.model:
        answer = pair.ask("optimize")
        assert answer["design"] == {"c": {"unit": 3}}
        rest = pair.reference(system="a | b").availability(TIME)
        assert answer["reliability"] == approx(rest * (1 - (1 - math.exp(-0.1)) ** 3), rel=CLOSE)
        return None
    rates, most = {"backup": 1e-3, "feed": 3e-4}, 5
    slots = {name: [{"name": "unit", "rate": rate, "cost": 1}] for name, rate in rates.items()}
    system = f"(({pair.model['system']}) | backup) & feed"
    design = {"limits": {"cost": most}, "slots": slots}
    answer = pair.ask("optimize", model=pair.model | {"system": system, "design": design})
    reference, factor = pair.reference(), 2 if "--environment" in pair.feature.options else 1
    counts = np.arange(1, most)

    def works(time):
        """The feed never shorts, so only an open counts."""
        opened = reference.chance(lambda state: not reference.conducts(state), time)
        backup, feed = (-math.expm1(-rate * factor * time) for rate in rates.values())
        return (1 - opened * backup**counts) * (1 - feed ** (most - counts))

    truths = time_mean(works) if pair.is_tested else works(TIME)
    best = counts[truths.argmax()]
    assert answer["design"] == {"backup": {"unit": best}, "feed": {"unit": most - best}}
    assert answer["optimal"]
    assert answer[pair.measure] == approx(truths.max(), rel=CLOSE)
    return phases_aside(pair, answer)


def allocate(pair):
    target, blocks = 0.97, pair.model["blocks"]
    ageing = [name for name, block in blocks.items() if "life" in block and pair.feature.events]
    method = "proportional" if pair.has_data else "equal"
    answer = pair.ask(
        "allocate", "--target", target, "--method", method, *(f"--keep={n}" for n in ageing)
    )
    if pair.feature.events:
        for name in blocks.keys() - ageing:
            blocks[name]["rate"] = answer["blocks"][name]["rate"]
        reached = pair.reference().availability(TIME)
    else:
        failures = {name: row[f"un{answer['measure']}"] for name, row in answer["blocks"].items()}
        reached = 1 - pair.failure(failures, None)
        if pair.has_data:
            now = {n: row[f"present_un{answer['measure']}"] for n, row in answer["blocks"].items()}
            assert now == approx(pair.failures(None), rel=CLOSE)
            assert answer["measure"] == pair.measure
    assert reached == approx(target, rel=CLOSE)
    return phases_aside(pair, answer) if pair.has_data else "equal shares"


def spares(pair):
    """A life of k stages fails more than n times once k (n + 1) stages have passed."""
    target = 0.99
    answer = pair.ask("spares", "--target", target)
    reference = pair.reference()
    assert answer["parts"].keys() == {part.blocks[0] for part in reference.parts if part.rate}
    for name, row in answer["parts"].items():
        ways = [
            part for part in [*reference.parts, *reference.mode_ccf_events] if name in part.blocks
        ]
        stages = ways[0].stages * np.arange(1, 20) - 1
        lasts = stats.poisson.cdf(stages, sum(way.rate for way in ways) * TIME)
        stock = int(np.argmax(lasts >= target))
        assert_holds(row, {"stock": stock, "probability": lasts[stock]})
    is_safe = any("safe side" in note or "at least as likely" in note for note in answer["notes"])
    return "safe side" if is_safe else phases_aside(pair, answer)


def words_in(svg):
    texts = ElementTree.parse(svg).iterfind(".//{*}text")
    return {word for text in texts for word in "".join(text.itertext()).split()}


def draw(pair):
    pair.run("draw", "-o", "drawing.svg")
    names = {*pair.model["blocks"], *pair.model.get("design", {}).get("slots", [])}
    assert names <= words_in("drawing.svg")


def plot(pair):
    with mock.patch.object(Picture, "save", autospec=True) as save:
        pair.run("plot", "-o", "plot.svg", *pair.time)
    picture = save.call_args.args[0]
    axes = picture.figure.axes[0]
    if axes.patches and not axes.lines:
        failures = pair.failures(None) if pair.has_data else dict.fromkeys(pair.events, 0.5)
        scale = 1 / pair.failure(failures, None)
        truths = [
            (pair.failure(failures | {name: 1}, None) - pair.failure(failures | {name: 0}, None))
            * (q * scale if pair.has_data else 1)
            for name, q in failures.items()
        ]
        assert sorted(bar.get_width() for bar in axes.patches) == approx(sorted(truths))
        return None if pair.has_data else "structure"
    times, values = axes.lines[0].get_data()
    title = axes.get_title("left").lower()
    key = "reliability" if pair.has_modes else title.split()[0]
    for place in len(times) // 3, -1:
        assert values[place] == approx(pair.point(times[place])[key], rel=CLOSE)
    return phases_aside(pair, vars(picture))


def report(pair):
    left_out = pair.run("report", "-o", "report.html", *pair.time).stderr
    page = Path("report.html").read_text("utf-8")
    assert all(f">{name}<" in page for name in pair.model["blocks"])
    if not pair.has_data:
        assert "Answer. Left out" in left_out
        return "structure"
    truths = [
        *pair.point().values(),
        *(pair.reference().mission() if "phases" in pair.model else []),
    ]
    assert [truth for truth in truths if f">{truth:.6g}<" not in page] == []
    assert {line.split(".")[0] for line in left_out.splitlines() if "Left out" in line} <= {
        "Weakest blocks"
    }
    return "no ranking" if "Left out" in left_out else None


def convert(pair, suffix):
    pair.run("convert", "-o", name := f"converted.{suffix}")

    def ask(*arguments):
        return json.loads(run(*arguments, name, "--json").stdout)

    if "design" in pair.model:
        assert ask("optimize") == pair.ask("optimize")
    if not pair.has_data:
        assert ask("cuts")["sets"] == pair.ask("cuts")["sets"]
        return
    truths = pair.point()
    if suffix == "xml":
        truths = {"unreliability": truths[f"un{pair.measure}"]}
    assert_holds(ask("analyze", "--time", TIME)["points"][0], truths)
    if "phases" in pair.model:
        ends = [point["reliability"] for point in ask("analyze", "--phases")["points"]]
        assert ends == approx(pair.reference().mission(), rel=CLOSE)


def sequences(pair):
    """The system is the one layer of protection after an initiating event."""
    truths = pair.point() if pair.has_data else {}
    if pair.feature.file and pair.feature.file[0].endswith(".xml"):
        name, text = pair.feature.file
        Path(name).write_text(text.replace("</opsa-mef>", ONE_LAYER + "</opsa-mef>"), "utf-8")
        answer = json.loads(run("sequences", name, "--time", TIME, "--json").stdout)
    else:
        ends = {"up": {"path": "layer"}, "down": {"path": "~layer"}}
        model = pair.model | {"event_trees": {"start": {"sequences": ends}}}
        model["diagrams"] = model.get("diagrams", {}) | {"layer": model["system"]}
        Path("tree.json").write_text(json.dumps(model), "utf-8")
        options = "--time", TIME, "--json", *(() if pair.feature.file else pair.feature.options)
        answer = json.loads(run("sequences", "tree.json", *options).stdout)
    found = answer["initiators"]["start"]["sequences"]["down"]["probability"]
    assert found == approx(truths[f"un{pair.measure}"], rel=CLOSE)


def failure_sequences(pair):
    ((name, part),) = pair.ask("failure-sequences")["parts"].items()
    assert part["unreliability"] == approx(pair.failures(None)[name], rel=CLOSE)
    listed = {" ".join(each["blocks"]): each["probability"] for each in part["sequences"]}
    assert listed == approx(orders.minimal(pair.feature.name), rel=CLOSE)


def check(pair):
    answer = json.loads(pair.run("check", "--json").stdout)
    count = len(pair.model["blocks"]) + len(pair.model.get("design", {}).get("slots", []))
    assert (answer["valid"], answer["blocks"]) == (True, count)
    lacks_data = any("no data" in note for note in answer["notes"])
    assert lacks_data == (not all(pair.model["blocks"].values()))


COMMANDS = {
    "analyze": analyze,
    "analyze --sweep": sweep,
    "simulate": simulate,
    "uncertainty": uncertainty,
    "compare": compare,
    "check": check,
    "cuts": lambda pair: minimal_sets(pair, "cuts"),
    "paths": lambda pair: minimal_sets(pair, "paths"),
    "failure-sequences": failure_sequences,
    "importance": importance,
    "explain": explain,
    "sequences": sequences,
    "optimize": optimize,
    "allocate": allocate,
    "spares": spares,
    "draw": draw,
    "plot": plot,
    "report": report,
    "convert to .yaml": lambda pair: convert(pair, "yaml"),
    "convert to .xml": lambda pair: convert(pair, "xml"),
}
