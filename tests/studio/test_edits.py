import json
import random
import re

import pytest
import yaml
from oracle import random_blocks, random_network, random_structure, states, works

import sysrel as sr
from sysrel import examples
from sysrel.formats.load import read_text
from sysrel.studio.edits import Editor
from sysrel.studio.survival import working

BLOCKS = "# top\nblocks:  # parts\n  a, b: {rate: 1e-4}  # twins\n  # the last\n  c: {mttf: 2 y}\n"
SYSTEMS = [
    "system: a & b | c  # logic\n",
    "system: a.b + c\n",
    "system: not a and (b or c)\n",
    "system: atleast(2, a, b, c) & ~a | xor(a, c)\n",
    "system: '`a` & b | c'\n",
    "system: >  # folded\n  a &\n  (b | c)\n",
    "system: a &\n  (b | c)\n",
    "system: {fault: 'a & b | c & ~a'}\n",
    "system: {paths: [[a, b], [c]]}\n",
    "system:\n  cuts:  # sets\n    - a, b\n    - [c, a]\n",
    "system:\n  network:\n    - in -> a -> b -> out  # upper\n    - in -> c -> a@2 -> out\n",
    "system: {network: ['in -[a]- j', 'j -> b, c -> out'], junctions: [j]}\n",
    "diagrams:\n  d: a | b  # inner\nsystem: d & c\n",
]


def edited(text, method, *arguments, **options):
    editor = Editor(text, read_text)
    getattr(editor, method)(*arguments, **options)
    return editor.checked()


def comments(text):
    return re.findall(r"(?m)(?:^|\s)(#.*)", text)


def as_json(text):
    return json.dumps(yaml.load(text, yaml.BaseLoader), indent=2)


@pytest.mark.parametrize("spelling", [str, as_json])
@pytest.mark.parametrize("in_series", [True, False])
@pytest.mark.parametrize("system", SYSTEMS)
def test_an_added_block_joins_its_neighbour_wherever_that_stands(system, in_series, spelling):
    before = spelling(BLOCKS + system)
    after = edited(before, "add", "a", in_series=in_series)
    old, new = read_text(before), read_text(after)
    (name,) = new.blocks.keys() - old.blocks.keys()
    for up in states(["a", "b", "c", name]):
        pair_works = (all if in_series else any)(each in up for each in ("a", name))
        assert works(new.system, up) == works(
            old.system, up - {"a"} | ({"a"} if pair_works else set())
        )
    assert comments(after) == comments(before)
    assert spelling is str or json.loads(after)


@pytest.mark.parametrize("name", ["main pump", "<script>", "x: y,#1 `q`", "and", "Насос-1"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_a_renamed_block_keeps_its_places(system, name):
    before = BLOCKS + system
    after = edited(before, "rename", "a", name)
    old, new = read_text(before), read_text(after)
    assert list(new.blocks) == [name, "b", "c"]
    for up in states("abc"):
        assert works(new.system, {name if each == "a" else each for each in up}) == works(
            old.system, up
        )
    assert set(comments(after)) >= set(comments(before))


@pytest.mark.parametrize(
    ("system", "wanted"),
    [
        ("a & b | c", "b | c"),
        ("b & (a | c)", "b & c"),
        ("b | a & c", "b | c"),
        ("b & not a | c", "b | c"),
        ("(~(a)) | b & c", "b & c"),
        ("atleast(2, a, b, c)", "atleast(2, b, c)"),
        ("series(b, parallel(a), c) & atleast(1, a)", "series(b, c)"),
        ("{paths: [[a, b], [a], [c]]}", "{paths: [[b], [c]]}"),
        ("{standby: [a, b, c]}", "{standby: [b, c]}"),
        ("{standby: [b, c], switch: a}", "{standby: [b, c]}"),
        ("{network: [in -> a -> b -> c -> out]}", "{network: [in -> b -> c -> out]}"),
        ("{network: [in -> b -> c -> out, in -> a -> c]}", "{network: [in -> b -> c -> out]}"),
        ("d & b & c\ndiagrams:\n  d: a\n  e: d | b", "b & c\ndiagrams:\n  e: b"),
        ("a | b & c\ncommon_cause:\n  - {members: [a, b], beta: 0.1}", "b & c"),
    ],
)
def test_a_removed_block_takes_its_operator_with_it(system, wanted):
    after = edited(f"{BLOCKS}system: {system}\n", "remove", "a")
    assert after == f"{BLOCKS.replace('a, b', 'b')}system: {wanted}\n"


def test_editing_one_of_a_range_splits_it_out():
    text = "blocks:\n  s[1..9]: {mttf: 1 y}  # alike\nsystem: atleast(2, s[1..9])\n"
    after = edited(text, "set_data", "s4", {"mttf": None, "rate": "2/y"}, every=False)
    assert after == text.replace(
        "s[1..9]: {mttf: 1 y}  # alike", "s[1..3], s[5..9]: {mttf: 1 y}  # alike\n  s4: {rate: 2/y}"
    )
    assert edited(text, "set_data", "s4", {"mttf": "2 y"}, every=True) == text.replace("1 y", "2 y")
    assert "atleast(2, s1, s2 & block2, s3," in edited(text, "add", "s2", in_series=True)


def test_data_in_block_style_keeps_its_comments():
    text = "blocks:\n  a:\n    life:  # fitted\n      law: weibull\n      shape: 2  # wear\n"
    text += "      scale: 9\n  b:\nsystem: a & b"
    after = edited(text, "set_data", "a", {"life": {"shape": "3"}, "label": "x: y"}, every=False)
    assert after == text.replace("shape: 2", "shape: 3").replace("  b:", '    label: "x: y"\n  b:')
    assert edited(text, "set_data", "b", {"rate": "1"}, every=False) == text.replace(
        "  b:", "  b: {rate: 1}"
    )
    assert (
        read_text(edited(text, "set_data", "a", {"life": None}, every=False)).blocks["a"].life
        is None
    )


def test_an_edit_that_would_break_the_model_or_reach_other_blocks_is_refused():
    with pytest.raises(sr.ModelError, match="reliability"):
        edited(
            BLOCKS + SYSTEMS[0], "set_data", "c", {"mttf": None, "reliability": "7"}, every=False
        )
    with pytest.raises(sr.ModelError, match="taken"):
        edited(BLOCKS + SYSTEMS[0], "rename", "a", "c")
    with pytest.raises(sr.ModelError, match="at least one block"):
        edited("blocks: {a: {}}\nsystem: a\n", "remove", "a")
    with pytest.raises(sr.UnsupportedError, match="in the text"):
        edited(
            "blocks:\n  a: &x {rate: 1}\n  b: *x\nsystem: a & b\n",
            "set_data",
            "a",
            {"rate": "2"},
            every=False,
        )


@pytest.mark.parametrize("name", examples.names())
def test_each_edit_of_an_example_is_made_or_refused(name):
    text = examples.text(name)
    for block in list(read_text(text).blocks)[:3]:
        for method, options in (
            ("add", {"in_series": False}),
            ("remove", {}),
            ("rename", {"new": "x y"}),
        ):
            try:
                after = edited(text, method, block, **options)
            except sr.Error:
                continue
            assert (block in read_text(after).blocks) == (method == "add")
            assert method == "remove" or set(comments(after)) == set(comments(text))


@pytest.mark.parametrize("seed", range(20))
def test_survival_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    blocks, names = random_blocks(rng, 5)
    structure = random_structure(rng, blocks, coherent=False) ^ random_network(rng, blocks)
    for up in states(list(names)):
        assert (structure in working([structure], names.keys() - up)) == works(structure, up)


def test_a_standby_group_needs_its_switch_only_for_a_changeover():
    group = sr.standby(map(sr.Block, "abc"), switch=sr.Block("s"), active=2)
    survived = [
        failed for failed in ("", "s", "a", "cs", "as", "ab") if group in working([group], failed)
    ]
    assert survived == ["", "s", "a", "cs"]
