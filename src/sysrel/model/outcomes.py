"""A sequence or a consequence as an ordinary system, which has failed when it occurs.

Numbers on paths, and initiating events, exclude one another, and blocks do not. So each has a block
that *chooses* it, unless an earlier one has been chosen.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

from sysrel.errors import ModelError, listing, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.event_trees import (
    EventTree,
    UnreadTree,
    negated,
    routes_of,
    sound_trees,
    tree_named,
)
from sysrel.model.model import HOURS_IN, Model
from sysrel.model.paths import entangled, factor_of, joined_by, logic_of, surroundings
from sysrel.model.structure import Constant, Diagram, Gate, Structure
from sysrel.parameters.formula import apply

RARE = 2.0**-60
"""Two events that are this unlikely never occur together, to the last digit."""
Chances = Callable[[list[float]], list[float]]
"""From the shares of some alternatives to the probabilities of the blocks that choose them."""


@dataclass(frozen=True, eq=False, repr=False, slots=True, kw_only=True)
class Outcome(Diagram):
    """The system of one sequence, or of one consequence."""

    initiators: tuple[str, ...]
    sequence: str | None = None
    consequence: str | None = None
    choosers: tuple[str, ...] = ()


def find_outcome(model: Model, *, sequence: str | None, consequence: str | None) -> Outcome:
    """A name may start with that of an initiator and a dot."""
    name = sequence if consequence is None else consequence
    homes: dict[str, dict[str, str]] = {}
    qualified: dict[str, dict[str, str]] = {}
    for tree in sound_trees(model).values():
        for each in tree.sequences:
            for own in (each.name,) if consequence is None else each.consequence:
                homes.setdefault(own, {})[tree.name] = own
                qualified[f"{tree.name}.{own}"] = {tree.name: own}
    if (found := homes.get(name or "") or qualified.get(name or "")) is None:
        what = say("sequence") if consequence is None else say("consequence")
        raise ModelError(unknown(what, str(name), homes), model.where)
    first, own = next(iter(found.items()))
    if consequence is None and len(found) > 1:
        raise ModelError(
            say(
                "{names} each have a sequence '{name}'; write it in full, such as {example}",
                names=listing(found),
                name=own,
                example=f"{first}.{own}",
            )
        )
    return Outcome(
        _unused(str(name), {*model.blocks, *model.diagrams}),
        Constant(True),
        fault=True,
        initiators=tuple(found),
        sequence=own if consequence is None else None,
        consequence=None if consequence is None else own,
    )


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def in_turn(shares: list[float]) -> list[float]:
    """Each share of what the earlier ones leave. These give the outcome's exact probability."""
    left, chances = 1.0, list[float]()
    for share in shares:
        chances.append(apply("min", share / apply("max", left, 1e-300), 1.0) if chances else share)
        left = left - share
    return chances


def trees_of(model: Model, outcome: Outcome) -> list[EventTree]:
    return [tree_named(model, name) for name in outcome.initiators]


def frequency_of(model: Model, outcome: Outcome) -> float | None:
    """That of all its initiating events together."""
    trees = trees_of(model, outcome)
    rates = [tree.frequency for tree in trees if tree.frequency is not None]
    if len(trees) > 1 and (len(rates) < len(trees) or not any(rates)):
        raise ModelError(
            say(
                "'{name}' follows several initiating events, but {names} must then have a "
                "frequency; give it, or pick one event with {$initiator}",
                name=outcome.name,
                names=listing(tree.name for tree in trees if not tree.frequency),
            )
        )
    return reduce(add, rates) if rates else None


def per_year(model: Model, frequency: float | None) -> float | None:
    if frequency is None:
        return None
    # The last digit is lost on the way from years to the model's unit and back.
    return float(f"{frequency * HOURS_IN['y'] / HOURS_IN[model.time_unit]:.15g}")


def with_outcome(
    model: Model, outcome: Outcome, chances: Chances = in_turn, unit: float | None = None
) -> Model:
    """The model whose Q is the probability of the outcome, given one of its initiating events.

    With a `unit`, which is a frequency far above theirs, Q is the outcome's frequency in that unit.
    """
    trees, total = trees_of(model, outcome), frequency_of(model, outcome)
    kept = {name: each for name, each in model.blocks.items() if name not in outcome.choosers}
    choosing = _Choosing({*kept, *model.diagrams, outcome.name}, chances)
    ends = [_end_of(tree, outcome, choosing) for tree in trees]
    occurs = ends[0]
    if total is not None and (len(trees) > 1 or unit is not None):
        shares = [rate / (unit or total) for tree in trees if (rate := tree.frequency) is not None]
        occurs = choosing.between([tree.name for tree in trees], shares, ends)
    body = surroundings(model, trees)(_failing(occurs))
    system = replace(outcome, body=body, choosers=tuple(choosing.blocks))
    return replace(model, system=system, blocks=kept | choosing.blocks)


class _Choosing:
    def __init__(self, taken: set[str], chances: Chances) -> None:
        self._taken, self._chances = taken, chances
        self.blocks: dict[str, Block] = {}

    def between(self, names: list[str], shares: list[float], ends: list[Structure]) -> Structure:
        """Logic that is true when the end that is chosen is."""
        from sysrel.distributions.time_formula import distribution_of

        chosen, none_yet = [], list[Structure]()
        for name, chance, end in zip(names, self._chances(shares), ends, strict=True):
            block = Block(_unused(name, self._taken), distribution_of(chance))
            self.blocks[block.name] = block
            chosen.append(joined_by("series", [*none_yet, ~block, end]))
            none_yet = [joined_by("series", [*none_yet, block])]
        if len(chosen) == 1:
            return chosen[0]
        # The first term is implied. It leads the engine to decide these blocks before the others.
        return joined_by("series", [~none_yet[0], joined_by("parallel", chosen)])


def _end_of(tree: EventTree, outcome: Outcome, choosing: _Choosing) -> Structure:
    """Paths of logic alone are ORed, and each path with a number adds its own share."""
    named = [
        (each.name, route)
        for each in tree.sequences
        if each.name == outcome.sequence or outcome.consequence in each.consequence
        for route in routes_of(each)
    ]
    routes = [route for _, route in named]
    factors, logic = list(map(factor_of, routes)), list(map(logic_of, routes))
    if all(factor is None for factor in factors):
        return joined_by("parallel", logic)
    parts = []
    for group in entangled(routes):
        ends = [logic[place] for place in group]
        if all(factors[place] is None for place in group):
            parts += ends
            continue
        shares = [1.0 if (factor := factors[place]) is None else factor for place in group]
        if (total := sum(map(float, shares))) > 1 + 1e-9:
            raise ModelError(
                say(
                    "the numbers on the paths to '{name}' add up to {total:.6g}, so they make no "
                    "one probability; ask for {@sequences}, or make blocks of them",
                    name=outcome.name,
                    total=total,
                )
            )
        if total > 1:
            shares = [share / total for share in shares]
        names = [f"{tree.name}.{named[place][0]}" for place in group]
        parts.append(choosing.between(names, shares, ends))
    return joined_by("parallel", parts)


def _failing(occurs: Structure) -> Structure:
    """Success logic that is false when `occurs` is true, with each NOT beside its own term."""
    if isinstance(occurs, Gate) and occurs.kind == "series":
        return Gate("parallel", tuple(map(negated, occurs.members)))
    return negated(occurs)


def notes_on(model: Model) -> list[str]:
    """What every answer about one system says of the model's event trees and alignments."""
    notes: list[str] = []
    if isinstance(outcome := model.system, Outcome):
        notes += _outcome_notes(outcome)
    elif names := [name for name, tree in model.event_trees.items() if _is_read(tree)]:
        notes.append(_aside(listing(names)))
    if model.alignments:
        notes.append(
            say(
                "The main answer leaves the alignments ({names}) aside; {@analyze} and "
                "{@sequences} add each of their phases.",
                names=listing(model.alignments),
            )
        )
    return notes


def _aside(names: str) -> str:
    return say("The model has event trees ({names}); {@sequences} answers for them.", names=names)


ASIDE = getattr(_aside(""), "forms", ())


def _is_read(tree: EventTree) -> bool:
    return not isinstance(tree, UnreadTree)


def _outcome_notes(outcome: Outcome) -> Iterable[str]:
    values = {"name": outcome.sequence or outcome.consequence, "names": listing(outcome.initiators)}
    if len(outcome.initiators) == 1:
        yield say("Failure means that '{name}' occurs, given that {names} has.", **values)
    else:
        yield say("Failure means that '{name}' occurs, given that one of {names} has.", **values)
        yield say("The initiating events count as blocks, and only one of them occurs at a time.")
    if numbers := [each for each in outcome.choosers if each.rstrip("'") not in outcome.initiators]:
        yield say(
            "The plain probabilities on a path are multiplied, and count as one block with the "
            "name of the sequence: {names}.",
            names=listing(numbers),
        )
