"""What each pair of a feature and a command must give. Any pair not named here answers in full."""

from typing import NamedTuple

from crossing.features import FEATURES


class Limit(NamedTuple):
    """`words` is a pattern that a refusal must match, from its reason to its way forward."""

    meaning: str
    words: str = ""


LIMITS = {
    "structure": Limit("Sets, counts, formulas and structural importance, without probabilities."),
    "no phases": Limit(
        "The answer is for the model's `system` with its plain rates, and a note says so. Only "
        "`analyze`, `simulate` and `report` follow a mission through its phases."
    ),
    "equal shares": Limit("Only `--method equal` works, since there are no rates to scale."),
    "safe side": Limit(
        "The stocks last with at least the stated probability. Time spent waiting or failed counts "
        "as running time, and stocks that one shock empties together count as independent."
    ),
    "data": Limit(
        "A number needs data. Give each block a reliability, a rate or a life.",
        "has no data; give it",
    ),
    "slot": Limit(
        "A slot has no units yet. Fill it with `optimize -o chosen.yaml`, and use that model.",
        "is a slot; fill it first with `optimize -o`",
    ),
    "parameter": Limit(
        "There is no parameter to vary. Name the number under `parameters` in a model file, which "
        "`convert` writes from any other.",
        "none is defined; name numbers under|no uncertain parameter; give one",
    ),
    "design": Limit(
        "Only a model file holds slots. `convert` the file to one, and add a `design` section.",
        "no design section; add one",
    ),
    "crews": Limit(
        "Blocks that queue for a crew are not independent of one another. Leave `repair_crews` out "
        "for this question.",
        "independent.*; leave .*repair_crews",
    ),
    "order": Limit(
        "Under a shock, an element's mode depends on which failure came first. `analyze` gives the "
        "probability of each mode.",
        "which failure came first.*; `analyze` gives",
    ),
    "target": Limit(
        "One probability does not describe a three-state or proof-tested block. Try rates with "
        "`analyze --sweep`, or let `optimize` choose among kinds.",
        "allocate cannot take.*; try .*`analyze --sweep`",
    ),
    "harm": Limit(
        "Under NOT or XOR a better block can do harm. `importance` shows which blocks help.",
        "can do harm.*; see .*`importance`",
    ),
    "life": Limit(
        "Failures are counted from a life law, which a fixed probability, a formula and a state "
        "graph are not. Give the block a life, or leave it out with `--system`.",
        "no block fails in time; give|needs a life.*; give it",
    ),
    "modes": Limit(
        "The failure branch of an event tree is a NOT, under which open and short have no "
        "meaning. Remove the element's `short_fraction`.",
        "stands under NOT or XOR.*; take it out",
    ),
    "static": Limit(
        "Only a dynamic gate or a standby group without repair has failure sequences. `cuts` lists "
        "the sets of failures that bring the system down.",
        "depends on the order of failures; ask for `cuts`",
    ),
    "feature": Limit(
        "The command does not know this feature, and names it. Leave it out for this question, or "
        "try values with `analyze --sweep`.",
        "does not take .*; leave that out",
    ),
    "work": Limit(
        "`maintain` moves the maintenance or the proof tests that a model has. Give a block a "
        "first guess at one.",
        "no block has .* that could be moved",
    ),
    "format": Limit(
        "Open-PSA has no way to say it, so nothing is written. Save as `.yaml`, or take that part "
        "out.",
        "Open-PSA cannot hold.*; remove that, or save as .yaml",
    ),
}

_NUMBERS = "analyze", "analyze --sweep", "simulate", "compare", "spares", "sequences"
_CAUSES = "cuts", "paths", "importance", "explain"
_XML = {"convert to .xml": "format"}
_NO_PARAMETERS = {"analyze --sweep": "parameter", "uncertainty": "parameter", "optimize": "design"}
_SAFE = {"spares": "safe side"}


def _each(limit, *commands):
    return dict.fromkeys(commands, limit)


EXPECTED = {feature.name: {} for feature in FEATURES} | {
    "Lives, exponential and gamma": _XML,
    "Fixed probabilities": {"spares": "life"},
    "Blocks with no data": _each("data", *_NUMBERS, "optimize")
    | _each("structure", *_CAUSES, "plot", "report")
    | {"uncertainty": "parameter", "allocate": "equal shares"},
    "NOT and XOR": {"allocate": "harm"},
    "Open-PSA fault tree": {"optimize": "design"},
    "Open-PSA periodic test": {"optimize": "design", "spares": "life"},
    "Graph file": _NO_PARAMETERS,
    "Parts list": _NO_PARAMETERS,
    "Standby, constant rates": _SAFE | _XML,
    "Standby, other laws": _SAFE | _XML,
    "Standby, a block also used outside": _SAFE | _XML,
    "Load sharing": _XML,
    "Three-state elements": {"allocate": "target", "sequences": "modes"} | _XML,
    "Three-state with common cause": {"explain": "order", "allocate": "target"}
    | {"sequences": "modes"}
    | _SAFE
    | _XML,
    "Common cause": _SAFE | _XML,
    "Duty": _XML,
    "Phases": _each("no phases", *_CAUSES, "uncertainty", "compare", "plot")
    | _each("no phases", "optimize", "allocate", "spares")
    | _XML,
    "Repair": _SAFE,
    "Repaired network": _SAFE,
    "Repair crews": _each("crews", "explain", "allocate") | _SAFE | _XML,
    "State graph": {"spares": "life"} | _XML,
    "Proof tests": {"allocate": "target"} | _SAFE | _XML,
    "Design slots": _each("slot", *_NUMBERS, "uncertainty", "plot")
    | _each("structure", *_CAUSES, "report")
    | {"allocate": "equal shares"}
    | _XML,
}
for _name, _row in EXPECTED.items():
    if not _name.startswith("Standby"):
        EXPECTED[_name] = _row | {"failure-sequences": "static"}
