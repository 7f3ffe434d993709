"""The sections `event_trees` and `alignments`."""

from typing import TYPE_CHECKING, Any

from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.model_file.sections.section import Draft, Section
from sysrel.messages import say
from sysrel.model.alignments import Alignment, AlignmentPhase
from sysrel.model.event_trees import (
    A_BRANCH_FACTOR,
    Branch,
    EventTree,
    Sequence,
    UnreadTree,
)
from sysrel.model.outcomes import per_year
from sysrel.parameters.keys import A_FRACTION, A_RATE, LABEL, Key, by_name
from sysrel.parameters.parameter import Parameter

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

_BRANCH_KEYS = (
    Key("column", "text", say("The name of the fork, for the drawing."), say("Column"), default=""),
    Key("state", "text", say("The name of this branch of it."), say("State"), default=""),
    Key("when", "diagram", say("What is true on this branch."), say("When"), "~valve"),
    Key(
        "probability",
        A_BRANCH_FACTOR,
        say("A number that multiplies the path's probability."),
        say("Probability"),
        "0.1",
    ),
)
_BRANCH = Key(
    "", "either", inner=(Key("", "diagram"), Key("", "mapping", inner=_BRANCH_KEYS, make=Branch))
)
_PATH = Key(
    "path",
    "either",
    say("What is true when the sequence occurs, in the order of the columns; or its branches."),
    say("Path"),
    inner=(Key("", "diagram"), Key("", "list", inner=(_BRANCH,))),
)
_SEQUENCE_KEYS = (
    _PATH,
    Key("paths", "list", say("Several paths that lead here."), default=(), inner=(_PATH,)),
    Key(
        "consequence",
        "list",
        say("Sequences with one consequence are taken together."),
        say("Consequence"),
        default=(),
        inner=(Key("", "name"),),
        may_be_lone=True,
    ),
    LABEL,
)
_TREE_KEYS = (
    LABEL,
    Key("frequency", A_RATE, say("How often the event occurs."), say("Frequency"), "0.1/y"),
    Key(
        "sequences",
        "table",
        say("The ways in which the tree ends, from top to bottom."),
        required=True,
        inner=(Key("", "mapping", inner=_SEQUENCE_KEYS),),
        is_raw=True,
    ),
)
_PHASE_KEYS = (
    Key("fraction", A_FRACTION, say("Its share of the time."), required=True),
    Key(
        "works",
        "table",
        say("Diagrams that work (true) or have failed (false) all through it."),
        inner=(Key("", "flag"),),
    ),
)


def _read_trees(draft: Draft, section: Node) -> dict[str, EventTree]:
    reading, trees = draft.reading, {}
    for name, node in reading.entries("event_trees", section).items():
        with reading.at(node):
            given = reading.fields(say("event tree '{name}'", name=name), node, by_name(_TREE_KEYS))
            entries = reading.entries("sequences", given.pop("sequences"))
            sequences = []
            for key, entry in entries.items():
                with reading.at(entry):
                    sequences.append(_sequence(reading, key, entry))
            if len(sequences) == len(entries):
                trees[name] = EventTree(name, sequences, **given, where=reading.where_key(node))
            _note_bare_frequency(reading, name, node)
    return trees


def _note_bare_frequency(reading: Reading, name: str, node: Node) -> None:
    """Frequencies are thought of per year, and every other bare rate here is not."""
    given = reading.entries("event_trees", node).get("frequency")
    if given is not None and reading.numbers.time_unit != "y":
        value, power, _ = reading.numbers.measure("frequency", str(given.value), -1)
        if power is None and value and (type(value) is float or isinstance(value, Parameter)):
            reading.notes.append(
                say(
                    "The frequency of '{name}' has no unit, so it is per {unit}; for a year, write "
                    "it like 0.01/y.",
                    name=name,
                    unit=reading.numbers.time_unit,
                )
            )


def _sequence(reading: Reading, name: str, node: Node) -> Sequence:
    given = reading.fields(say("sequence '{name}'", name=name), node, by_name(_SEQUENCE_KEYS))
    return Sequence(name, **given, where=reading.where_key(node))


def _write_trees(writing: "Writing") -> dict[str, Any]:
    trees = (each for each in writing.model.event_trees.values() if type(each) is not UnreadTree)
    return {tree.name: _tree(writing, tree) for tree in trees}


def _tree(writing: "Writing", tree: EventTree) -> dict[str, Any]:
    keys = writing.fields(tree, _TREE_KEYS[:2])
    if isinstance(keys.get("frequency"), float | int):
        keys["frequency"] = f"{per_year(writing.model, tree.frequency)!r}/y"
    sequences = {}
    for each in tree.sequences:
        own = sequences[each.name] = writing.fields(each, _SEQUENCE_KEYS[2:])
        if len(each.consequence) == 1:
            own["consequence"] = each.consequence[0]
        if each.path is None:
            sequences[each.name] = {"paths": [_path(writing, path) for path in each.paths]} | own
        else:
            sequences[each.name] = {"path": _path(writing, each.path)} | own
    return keys | {"sequences": sequences}


def _path(writing: "Writing", path: Any) -> Any:
    if isinstance(path, tuple):
        return [writing.fields(branch, _BRANCH_KEYS) for branch in path]
    return writing.diagrams.reference(path)


def _read_alignments(draft: Draft, section: Node) -> dict[str, Alignment]:
    reading, alignments = draft.reading, {}
    for name, node in reading.entries("alignments", section).items():
        phases, entries = [], {}
        with reading.at(node):
            entries = reading.entries(say("alignment '{name}'", name=name), node)
        for key, entry in entries.items():
            with reading.at(entry):
                given = reading.fields(say("phase '{name}'", name=key), entry, by_name(_PHASE_KEYS))
                phases.append(AlignmentPhase(key, **given))
        if len(phases) == len(entries):
            with reading.at(node):
                alignments[name] = Alignment(name, phases, where=reading.where_key(node))
    return alignments


def _write_alignments(writing: "Writing") -> dict[str, Any]:
    return {
        name: {
            phase.name: writing.fields(phase, _PHASE_KEYS[: 1 + bool(phase.works)])
            for phase in alignment.phases
        }
        for name, alignment in writing.model.alignments.items()
    }


SECTIONS = (
    Section(
        Key(
            "event_trees",
            "table",
            say("Initiating events by name, each with the sequences that may follow it."),
            inner=(Key("", "mapping", inner=_TREE_KEYS),),
        ),
        _read_trees,
        _write_trees,
    ),
    Section(
        Key(
            "alignments",
            "table",
            say("Sets of phases, each of which holds for a share of the time."),
            inner=(Key("", "table", inner=(Key("", "mapping", inner=_PHASE_KEYS),)),),
        ),
        _read_alignments,
        _write_alignments,
    ),
)
