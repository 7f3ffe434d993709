"""Event trees in Open-PSA, against enumeration and SCRAM."""

import itertools
import math
import random
import shutil
import subprocess
from functools import partial

import pytest
from lxml import etree
from open_psa_text import TIME, define, events, save_in, tag

import sysrel as sr
from sysrel import examples

needs_scram = pytest.mark.skipif(shutil.which("scram") is None, reason="SCRAM is not installed")
TRUE, FALSE = '<constant value="true"/>', '<constant value="false"/>'


@pytest.fixture
def saved(tmp_path):
    return partial(save_in, tmp_path)


def ref(kind, name):
    return f'<{kind} name="{name}"/>'


def fork(event, **paths):
    inner = (tag("path", *parts, state=state) for state, parts in paths.items())
    return tag("fork", *inner, **{"functional-event": event})


def fails(name):
    return tag("collect-formula", ref("event", name))


def holds(name):
    return tag("collect-formula", tag("not", ref("event", name)))


def event_tree(name, start, *more, ends="ST"):
    columns = (define("functional-event", each) for each in "FG")
    sequences = (define("sequence", each) for each in ends)
    return define("event-tree", name, *columns, *sequences, *more, tag("initial-state", *start))


def initiator(name, tree, *content):
    return define("initiating-event", name, *content, more=f'event-tree="{tree}"')


def plant(*parts):
    leaves = (
        define("basic-event", name, q) for name, q in zip("abc", (0.1, 0.2, 0.3), strict=True)
    )
    top = define("gate", "top", tag("or", ref("event", "a"), tag("and", events("bh"))))
    return tag(
        "opsa-mef",
        *parts,
        define("fault-tree", "T", top, define("house-event", "h", FALSE), *leaves),
    )


SPLIT = fork(
    "F", up=[holds("top"), ref("sequence", "S")], down=[fails("top"), ref("sequence", "T")]
)


def probabilities(answer):
    return {
        (start, end): figures["probability"]
        for start, each in answer.initiators.items()
        for end, figures in each["sequences"].items()
    }


class RandomPlant:
    """Two linked trees with a named branch, a rule, tests and house events."""

    def __init__(self, seed, *, plain=False):
        self.random, self.plain = random.Random(seed), plain
        pick = self.random.choice
        self.chances = {name: pick([0.1, 0.35, 0.7, 1e-6, 0.0, 1.0]) for name in "abcde"}
        names, gates = [*self.chances, "h", "k"], []
        for number in range(5):
            members = [ref("event", each) for each in self.random.sample(names, 3)]
            members[0] = pick([members[0], members[0], tag("not", members[0])])
            formula = pick(
                [tag("and", *members), tag("or", *members), tag("atleast", *members, min=2)]
            )
            gates.append(define("gate", f"g{number}", formula))
            names.append(f"g{number}")
        columns = [define("functional-event", each) for each in "FGH"]
        first_ends = [ref("sequence", each) for each in ("S", "T", "onward")]
        first = define(
            "event-tree",
            "first",
            *columns,
            define("sequence", "S"),
            define("sequence", "T", ref("rule", "r")),
            define("sequence", "onward", ref("event-tree", "second")),
            define("branch", "B", self.branch("H", first_ends)),
            tag("initial-state", self.branch("FG", [*first_ends, ref("branch", "B")])),
        )
        last = tag("initial-state", self.branch("FG", [ref("sequence", each) for each in "UV"]))
        second = define(
            "event-tree", "second", *columns, *(define("sequence", e) for e in "UV"), last
        )
        data = [define("basic-event", name, q) for name, q in self.chances.items()]
        data += [define("house-event", "h", TRUE), define("house-event", "k", FALSE)]
        self.text = tag(
            "opsa-mef",
            initiator("I", "first"),
            initiator("J", "first"),
            define("rule", "r", self.instruction(), fails("g3")),
            first,
            second,
            define("fault-tree", "logic", *gates, *data),
        )
        self.root = etree.fromstring(self.text)

    def instruction(self):
        pick = self.random.choice
        collect = pick([fails, holds])(pick(["a", "g0", "g1", "g2", "g3", "g4"]))
        setting = tag("set-house-event", pick([TRUE, FALSE]), name=pick("hk"))
        test = pick(
            ['<test-initiating-event name="I"/>', '<test-functional-event name="F" state="s0"/>']
        )
        numbers = [] if self.plain else [tag("collect-expression", 0.25)]
        return pick(
            [collect, collect, setting, tag("if", test, collect, tag("block", setting)), *numbers]
        )

    def branch(self, columns, ends):
        steps = "".join(self.instruction() for _ in range(self.random.randrange(3)))
        if not columns or self.random.random() < 0.15:
            return steps + self.random.choice(ends)
        count = self.random.choice([1, 2, 2, 3])
        return steps + fork(
            columns[0], **{f"s{n}": [self.branch(columns[1:], ends)] for n in range(count)}
        )

    def find(self, kind, name):
        return self.root.find(f".//define-{kind}[@name='{name}']")

    def occurs(self, node, values):
        if node.tag == "event":
            name = node.get("name")
            return (
                values[name] if name in values else self.occurs(self.find("gate", name)[0], values)
            )
        count = sum(self.occurs(each, values) for each in node)
        return {"and": count == 3, "or": count > 0, "atleast": count >= 2, "not": not count}[
            node.tag
        ]

    def walk(self, steps, start, values, states, is_true=True, factor=None):
        """The ends of all paths, in one state of the basic events."""
        steps = list(steps)
        while steps:
            step = steps.pop(0)
            name = step.get("name")
            if step.tag == "collect-formula":
                is_true &= self.occurs(step[0], values)
            elif step.tag == "collect-expression":
                factor = (factor or 1) * 0.25
            elif step.tag == "set-house-event":
                values = values | {name: step[0].get("value") == "true"}
            elif step.tag == "if":
                passes = start == "I" if "initiating" in step[0].tag else states.get("F") == "s0"
                steps.insert(0, step[1 if passes else 2])
            elif step.tag in ("block", "rule", "branch"):
                steps[:0] = step if name is None else self.find(step.tag, name)
            elif step.tag == "fork":
                for path in step:
                    passed = states | {step.get("functional-event"): path.get("state")}
                    yield from self.walk(path, start, values, passed, is_true, factor)
            elif name == "onward":
                steps, states = list(self.find("event-tree", "second")[-1]), {}
            elif step.tag == "sequence":
                steps = [*self.find("sequence", name), etree.Element("end", name=name)]
            else:
                yield name, is_true, factor

    def enumerated(self):
        totals, tree = {}, self.find("event-tree", "first")[-1]
        for start, failed in itertools.product("IJ", itertools.product([False, True], repeat=5)):
            values = dict(zip(self.chances, failed, strict=True))
            weight = math.prod(q if values[name] else 1 - q for name, q in self.chances.items())
            ends = list(self.walk(tree, start, values | {"h": True, "k": False}, {}))
            for end in {name for name, _, _ in ends}:
                taken = [factor for name, is_true, factor in ends if name == end and is_true]
                share = (None in taken) + sum(filter(None, taken))
                totals[start, end] = totals.get((start, end), 0) + weight * share
        return totals


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore:SCRAM does not read")
def test_random_trees_agree_with_enumeration_and_survive_saving(saved, tmp_path, seed):
    made = RandomPlant(seed, plain=seed % 3 > 0)
    expected, system = pytest.approx(made.enumerated(), rel=1e-11, abs=0), sr.load(saved(made.text))
    found = probabilities(system.sequences())
    assert found == expected
    for (start, end), probability in found.items() if made.plain else ():
        alone = system.sequence(f"{start}.{end}")
        assert alone.fold_certain().unreliability() == pytest.approx(probability, rel=1e-11, abs=0)
    for name in "copy.yaml", "copy.xml":
        system.save(tmp_path / name)
        system = sr.load(tmp_path / name)
        assert probabilities(system.sequences()) == expected


def by_scram(path):
    command = ["scram", "--probability", "1", "--ccf", "1", path]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 0, done.stderr
    return etree.fromstring(done.stdout)


@needs_scram
@pytest.mark.parametrize("seed", range(100, 110))
def test_scram_agrees_on_what_is_written(saved, tmp_path, seed):
    system = sr.load(saved(RandomPlant(seed, plain=True).text)).initiator("I")
    system.save(tmp_path / "copy.xml")
    ends = by_scram(tmp_path / "copy.xml").iterfind(".//initiating-event/sequence")
    theirs = {("I", each.get("name")): float(each.get("value")) for each in ends}
    assert probabilities(system.sequences()) == pytest.approx(theirs, rel=1e-5, abs=1e-12)


@needs_scram
def test_scram_reads_the_example(tmp_path):
    system = sr.load(save_in(tmp_path, examples.text("overfill"), "overfill.yaml"))
    system.save(tmp_path / "copy.xml")
    ends = by_scram(tmp_path / "copy.xml").iterfind(".//initiating-event/sequence")
    theirs = {("overfill", each.get("name")): float(each.get("value")) for each in ends}
    assert probabilities(system.sequences()) == pytest.approx(theirs, rel=1e-5)
    again = sr.load(tmp_path / "copy.xml").sequences().consequences
    assert again["release"] == pytest.approx(system.sequences().consequences["release"])


@pytest.mark.parametrize(
    ("name", "content", "more", "per_year"),
    [
        ("I", tag("frequency", 27), "", 27),
        ("I", ref("parameter", "f"), define("parameter", "f", 1e-4, more='unit="hours-1"'), 0.876),
        ("I", ref("parameter", "f"), define("parameter", "f", 3), 3),
        ("I", ref("basic-event", "e"), define("basic-event", "e", 2.5), 2.5),
        ("INIT7", "", define("basic-event", "BE7", 1e-3), 1e-3),
        ("INIT7", "", "", None),
    ],
)
def test_frequencies(saved, name, content, more, per_year):
    text = plant(initiator(name, "E", content), event_tree("E", [SPLIT]), more)
    answer = sr.load(saved(text)).sequences()
    assert answer.initiators[name]["per_year"] == pytest.approx(per_year)
    assert bool(answer.notes) == (name == "INIT7")


def test_consequences_and_their_groups_are_summed_over_initiators_and_files(saved):
    starts = [define("initiating-event", n, tag("frequency", f)) for n, f in (("I", 2), ("J", 3))]
    members = (ref("initiating-event", name) for name in "IJ")
    group = define("initiating-event-group", "all", *members, more='event-tree="E"')
    ends = [
        define("consequence", f"c{n}", ref("initiating-event", n), ref("sequence", "T"))
        for n in "IJ"
    ]
    melt = define("consequence-group", "melt", ref("consequence", "cI"), ref("consequence", "cJ"))
    files = (
        saved(plant(event_tree("E", [SPLIT]))),
        saved(tag("opsa-mef", *starts, group, *ends, melt), "b.xml"),
    )
    found = {
        name: each["per_year"] for name, each in sr.load(*files).sequences().consequences.items()
    }
    assert found == pytest.approx({"cI": 0.2, "cJ": 0.3, "melt": 0.5})


def test_a_number_on_a_branch_may_depend_on_time_and_parameters(saved):
    number = tag("collect-expression", tag("exponential", ref("parameter", "r"), TIME))
    tree = event_tree("E", [number, fails("a"), ref("sequence", "S")])
    system = sr.load(saved(plant(initiator("I", "E"), tree, define("parameter", "r", 1e-4))))
    assert probabilities(system.sequences()) == pytest.approx(
        {("I", "S"): -0.1 * math.expm1(-0.876)}
    )
    changed = system.with_parameters({"r": 1e-3})
    assert changed.sequence("S").unreliability(100) == pytest.approx(-0.1 * math.expm1(-0.1))


def substitution(hypothesis, target, *more):
    return define("substitution", "s", tag("hypothesis", hypothesis), *more, tag("target", target))


def test_a_substitution_holds_in_tops_and_on_both_branches(saved):
    rule = substitution(tag("and", events("ac")), FALSE)
    system = sr.load(saved(plant(initiator("I", "E"), event_tree("E", [SPLIT]), rule)))
    assert system.unreliability() == pytest.approx(0.1 * 0.7)
    assert probabilities(system.sequences()) == pytest.approx({("I", "S"): 0.9, ("I", "T"): 0.07})


ALIGNMENT = define(
    "alignment",
    "A",
    define("phase", "run", more='time-fraction="0.75"'),
    define("phase", "test", tag("set-house-event", TRUE, name="h"), more='time-fraction="0.25"'),
)


def test_alignments_in_analyze_and_sequences(saved, tmp_path):
    system = sr.load(saved(plant(ALIGNMENT, initiator("I", "E"), event_tree("E", [SPLIT]))))
    for name in "copy.yaml", "copy.xml", None:
        answer = system.analyze().to_dict()
        assert answer["points"][0]["unreliability"] == pytest.approx(0.1)
        assert answer["alignments"]["A"]["phases"]["test"]["unreliability"] == pytest.approx(0.28)
        assert answer["alignments"]["A"]["unreliability"] == pytest.approx(0.145)
        weighted = system.sequences().alignments["A"]["initiators"]["I"]["sequences"]
        assert weighted["T"]["probability"] == pytest.approx(0.145)
        assert all("0.145" in repr(each) for each in (system.analyze_all(), system.sequences()))
        if name:
            system.save(tmp_path / name)
            system = sr.load(tmp_path / name)


@needs_scram
def test_a_phase_lasts_its_share_of_the_mission_as_in_scram(saved, tmp_path):
    ageing = tag("exponential", 1e-4, TIME)
    system = sr.load(saved(plant(ALIGNMENT).replace('<float value="0.2"/>', ageing)))
    system.save(tmp_path / "copy.xml")
    results = by_scram(tmp_path / "copy.xml").iterfind(".//sum-of-products")
    phases = system.analyze().to_dict()["alignments"]["A"]["phases"]
    assert {name: each["unreliability"] for name, each in phases.items()} == pytest.approx(
        {each.get("phase"): float(each.get("probability")) for each in results}, rel=1e-5
    )


END = ref("sequence", "S")
DOUBLING = [
    define(
        "branch", f"b{n}", fork("F", x=[ref("branch", f"b{n + 1}")], y=[ref("branch", f"b{n + 1}")])
    )
    for n in range(40)
]


@pytest.mark.parametrize(
    ("start", "more", "words"),
    [
        ([tag("set-gate", events("a"), name="top"), END], [], "<set-gate> 'top'"),
        ([tag("set-parameter", 1, name="p"), END], [], "<set-parameter> 'p'"),
        ([tag("set-house-event", TRUE, name="h", direction="both"), END], [], "direction 'both'"),
        ([tag("set-house-event", TRUE, name="a"), END], [], "no house event"),
        ([tag("collect-formula", events("ab")), END], [], "one formula"),
        ([tag("collect-expression", -1), END], [], "0 or more"),
        ([fails("z"), END], [], "unknown event 'z'"),
        ([END, fails("a")], [], "must end in"),
        ([ref("sequence", "Z")], [], "unknown sequence 'Z'"),
        ([ref("event-tree", "E"), END], [], "link"),
        ([ref("rule", "r"), END], [], "unknown rule"),
        ([ref("branch", "B")], [define("branch", "B", ref("branch", "B"))], "back to itself"),
        (
            [ref("sequence", "L")],
            [define("sequence", "L", ref("event-tree", "E"))],
            "back to itself",
        ),
        (
            [
                tag(
                    "fork",
                    tag("path", END, state="x", probability=0.1),
                    **{"functional-event": "F"},
                )
            ],
            [],
            "probability",
        ),
        ([ref("branch", "b0")], [*DOUBLING, define("branch", "b40", END)], "unfold"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(saved, start, more, words):
    system = sr.load(saved(plant(initiator("I", "E"), event_tree("E", start, *more))))
    assert system.unreliability() == pytest.approx(0.1)
    with pytest.raises(sr.ModelError, match=r"model\.xml:\d+") as caught:
        system.sequences()
    assert words in str(caught.value)


def test_a_substitution_with_a_source_is_refused(saved):
    with pytest.raises(sr.ModelError, match="'s' has a source"):
        sr.load(saved(plant(substitution(events("a"), events("c"), tag("source", events("a"))))))
