"""The parts for which spares are kept: which blocks share a stock, and what one costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sysrel.analysis.evaluators.inputs import require_data
from sysrel.analysis.study import Study
from sysrel.design.criterion import refusal
from sysrel.design.spares.renewals import CcfEvents
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import scale_hazard
from sysrel.errors import ModelError, Problems, Where, listing, unknown
from sysrel.messages import say, say_count
from sysrel.model.block import Block
from sysrel.model.ccf_events import ages_under_repair, expand
from sysrel.model.features import PROOF_TEST, REPAIR
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.numerics.checks import check_not_negative, check_positive


class Stocked(NamedTuple):
    name: str
    blocks: list[str]
    life: Distribution
    cost: float
    where: Where | None
    ccf_events: CcfEvents = ()


def stocked_parts(
    study: Study, costs: Mapping[str, float], pools: Mapping[str, Iterable[str]]
) -> tuple[list[Stocked], list[str]]:
    """The parts, and notes on what was assumed. A cost may name a part or one of its blocks."""
    blocks, problems = blocks_in(study.structure), Problems()
    require_data(study.model, blocks.values())
    safe_sides = _safe_sides(study, blocks)
    lives = {
        name: life
        for name, block in blocks.items()
        if isinstance(life := block.calendar_life, Distribution) and life.depends_on_time
    }
    if not lives:
        raise ModelError(
            say("no block fails in time; give blocks a rate or a life"), study.model.where
        )
    groups = _groups(blocks, lives, pools)
    known = [*groups, *lives]
    for name, cost in costs.items():
        with problems.at(None):
            if name not in groups and name not in lives:
                raise ModelError(unknown(say("part"), name, known))
            check_positive(say("the cost of {name}", name=name), cost)
    problems.raise_any()
    unit_costs = {}
    for name, members in groups.items():
        with problems.at(blocks[members[0]].where):
            given = {costs[each] for each in [name, *members] if each in costs}
            unit_costs[name] = _one_cost(name, given or _listed_costs(blocks[m] for m in members))
    problems.raise_any()

    notes = []
    if uncosted := [name for name, cost in unit_costs.items() if cost is None]:
        if len(uncosted) < len(unit_costs):
            raise ModelError(
                say(
                    "no cost is given for {names}; give all parts one with {$cost}, or none",
                    names=listing(map(as_one, uncosted)),
                )
            )
        notes.append(say("No costs are given, so each spare counts as 1."))
    if ageless := [name for name in blocks if name not in lives]:
        notes.append(
            say_count(
                "A fixed probability gives no count of failures, so {names} is left out.",
                "A fixed probability gives no count of failures, so {names} are left out.",
                len(ageless),
                names=listing(ageless),
            )
        )
    parts = [
        Stocked(
            name,
            each,
            lives[each[0]],
            1.0 if (p := unit_costs[name]) is None else p,
            blocks[each[0]].where,
        )
        for name, each in groups.items()
    ]
    parts, overloaded = _under_highest_load(study, parts)
    notes += overloaded
    if study.model.common_cause:
        parts, together = _ccf_events_on(study, parts)
        notes += together
    return parts, [*notes, *safe_sides]


def _groups(
    blocks: dict[str, Block], lives: dict[str, Distribution], pools: Mapping[str, Iterable[str]]
) -> dict[str, list[str]]:
    problems, placed = Problems(), set()
    groups = {name: list(each) for name, each in pools.items()}
    for name, members in groups.items():
        for member in members:
            if member not in lives:
                problems.add(unknown(say("block with a life"), member, lives))
            elif member in placed:
                problems.add(
                    say(
                        "block '{member}' is named twice among the parts; name it once",
                        member=member,
                    )
                )
            placed.add(member)
        if not members or len({lives[each] for each in members if each in lives}) > 1:
            problems.add(
                say(
                    "part '{name}' needs one or more blocks, all with the same life and duty",
                    name=name,
                )
            )
    # Blocks of one entry in a file share the very same place.
    entries: dict[object, list[str]] = {}
    for name, life in lives.items():
        if name not in placed:
            where = blocks[name].where
            entries.setdefault(name if where is None else (id(where), life), []).append(name)
    for members in entries.values():
        name = _name_of(members)
        if groups.setdefault(name, members) is not members:
            problems.add(
                say("part '{name}' has the name of a block outside it; rename the part", name=name)
            )
    problems.raise_any()
    return groups


def as_one(name: str) -> str:
    """A part's name for a list of parts. In brackets, "a, b" does not read as two of them."""
    return f"({name})" if ", " in name else name


def _name_of(members: list[str]) -> str:
    # A row of a parts list gives blocks named like pump#1 and pump#2.
    stems = {name.rpartition("#")[0] for name in members}
    if len(members) > 1 and len(stems) == 1 and all(stems):
        return stems.pop()
    return ", ".join(members) if len(members) < 3 else f"{members[0]} to {members[-1]}"


def _listed_costs(blocks: Iterable[Block]) -> set[float]:
    costs = set()
    for block in blocks:
        if (text := dict(block.attributes).get("cost")) is not None:
            try:
                costs.add(cost := float(text))
            except ValueError:
                raise ModelError(
                    say(
                        "the cost of '{name}' is '{text}'; give a number",
                        name=block.name,
                        text=text,
                    )
                ) from None
            check_not_negative(say("the cost of {name}", name=block.name), cost)
    return costs


def _one_cost(name: str, unit_costs: set[float]) -> float | None:
    if len(unit_costs) > 1:
        raise ModelError(
            say(
                "part '{name}' has {count} costs; give one, or split it with {$part}",
                name=name,
                count=len(unit_costs),
            )
        )
    return next(iter(unit_costs), None)


def _safe_sides(study: Study, blocks: dict[str, Block]) -> list[str]:
    """Notes on idle time that is counted as running. Refuses where that gives too few spares."""
    for name, block in blocks.items():
        life = block.calendar_life
        if not (isinstance(life, Distribution) and life.is_life):
            raise refusal(
                say(
                    "spares needs a life that a new part starts again, which '{name}' does not "
                    "have; give it a plain life, or leave it out with {$system}",
                    name=name,
                ),
                block.where,
            )
        if block.proof_test and life.constant_rate is None:
            raise refusal(
                say(
                    "spares cannot take '{name}', which ages and is renewed by each proof test; "
                    "give it a constant rate, or leave it out with {$system}",
                    name=name,
                ),
                block.where,
            )
    groups = study.features.nodes.get(Standby, ())
    waiting = blocks_in(*groups).values()
    if worse := [block for block in waiting if _may_wear_more_when_waiting(block)]:
        raise refusal(
            say(
                "spares counts standby units as running, but '{name}' may fail more often if it "
                "also waits; give it a constant rate of at least its dormant rate, or leave it "
                "out with {$system}",
                name=worse[0].name,
            ),
            worse[0].where,
        )
    notes = []
    if REPAIR in study.features:
        notes.append(
            say("Time under repair counts as running time, so the stocks err on the safe side.")
        )
    if any(block.dormant != "hot" for block in waiting):
        notes.append(
            say("Time in standby counts as running time, so the stocks err on the safe side.")
        )
    if PROOF_TEST in study.features:
        notes.append(
            say(
                "Time until a test finds a failure counts as running time, so the stocks err on "
                "the safe side."
            )
        )
    return notes


def _under_highest_load(study: Study, parts: list[Stocked]) -> tuple[list[Stocked], list[str]]:
    """While one block waits for repair, those that share its load fail faster."""
    factors: dict[str, float] = defaultdict(lambda: 1.0)
    for group in study.features.nodes.get(LoadSharing, ()):
        assert isinstance(group, LoadSharing)
        if any(block.is_repairable for block in blocks_in(group).values()):
            for name in blocks_in(group):
                factors[name] *= max(1.0, *group.factors)
    highest = {part.name: max(factors[name] for name in part.blocks) for part in parts}
    if not (names := [name for name, factor in highest.items() if factor > 1]):
        return parts, []
    note = say(
        "Blocks that share a load and are repaired ({names}) count as if they always bore their "
        "highest load, so their stocks err on the safe side. If repairs are short, leave the "
        "repair out of the model to count them at their plain rates.",
        names=listing(names),
    )
    return [
        part._replace(life=scale_hazard(part.life, highest[part.name]))
        if part.name in names
        else part
        for part in parts
    ], [note]


def _may_wear_more_when_waiting(block: Block) -> bool:
    if not isinstance(block.dormant, Distribution):
        return False
    running, waiting = (
        getattr(block.calendar_life, "constant_rate", None),
        block.dormant.constant_rate,
    )
    return waiting != 0 and (running is None or waiting is None or waiting > running)


def _ccf_events_on(study: Study, parts: list[Stocked]) -> tuple[list[Stocked], list[str]]:
    """Give each part the CCF events that take several of it. A note covers those across parts."""
    part_of = {name: number for number, part in enumerate(parts) for name in part.blocks}
    found = [defaultdict[int, float](float) for _ in parts]
    notes = []
    for ccf_event in expand(study.model, blocks_in(study.structure)).ccf_events:
        struck = Counter(part_of[name] for name in ccf_event.members if name in part_of)
        if struck.total() < 2:
            continue
        rate = getattr(ccf_event.block.life, "constant_rate", None)
        if rate is None or ages_under_repair(study.model.blocks[ccf_event.members[0]]):
            raise refusal(
                say(
                    "spares takes a common cause only where it splits a constant rate; leave the "
                    "group out of the model to count the failures as independent"
                ),
                ccf_event.block.where,
            )
        for number, count in struck.items():
            found[number][count] += rate
        if len(struck) > 1:
            notes = [
                say(
                    "Stocks that share a common cause tend to run out together, so the kit is at "
                    "least as likely to last as stated."
                )
            ]
    ccf_events = (tuple(sorted(item for item in each.items() if item[0] > 1)) for each in found)
    return [
        part._replace(ccf_events=each) for part, each in zip(parts, ccf_events, strict=True)
    ], notes
