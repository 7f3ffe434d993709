"""The parts for which spares are kept: which blocks share a stock, and what one costs."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sysrel.analysis.study import Study
from sysrel.design.criterion import no_data, refusal
from sysrel.errors import ModelError, Problems, Where, listing, unknown
from sysrel.laws.base import Law
from sysrel.laws.numbers import check_not_negative, check_positive
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import walk


class Stocked(NamedTuple):
    name: str
    blocks: list[str]
    life: Law
    cost: float
    where: Where | None


def stocked_parts(
    study: Study, costs: Mapping[str, float], pools: Mapping[str, Iterable[str]]
) -> tuple[list[Stocked], list[str]]:
    """The parts, and notes on what was assumed. A cost may name a part or one of its blocks."""
    blocks, problems = blocks_in(study.structure), Problems()
    _refuse_dependence(study, blocks)
    for block in blocks.values():
        if block.life is None:
            problems.add(no_data(study.model, block), block.where)
    problems.raise_any()
    lives = {
        name: life
        for name, block in blocks.items()
        if isinstance(life := block.calendar_life, Law) and life.depends_on_time
    }
    if not lives:
        raise ModelError("no block fails in time; give blocks a rate or a life", study.model.where)
    groups = _groups(blocks, lives, pools)
    known = [*groups, *lives]
    for name, cost in costs.items():
        with problems.at(None):
            if name not in groups and name not in lives:
                raise ModelError(unknown("part", name, known))
            check_positive(f"the cost of {name}", cost)
    problems.raise_any()
    prices = {}
    for name, members in groups.items():
        with problems.at(blocks[members[0]].where):
            given = {costs[each] for each in [name, *members] if each in costs}
            prices[name] = _one_price(name, given or _listed_costs(blocks[m] for m in members))
    problems.raise_any()

    notes = []
    if unpriced := [name for name, price in prices.items() if price is None]:
        if len(unpriced) < len(prices):
            raise ModelError(
                f"no cost is given for {listing(unpriced)}; give all parts one with --cost, or none"
            )
        notes.append("No costs are given, so each spare counts as 1.")
    if ageless := [name for name in blocks if name not in lives]:
        notes.append(
            f"A fixed probability gives no count of failures, so {listing(ageless)} is left out."
        )
    if any(blocks[name].repair for name in lives):
        notes.append(
            "Time under repair counts as running time, so the stocks err on the safe side."
        )
    parts = [
        Stocked(
            name,
            each,
            lives[each[0]],
            1.0 if (p := prices[name]) is None else p,
            blocks[each[0]].where,
        )
        for name, each in groups.items()
    ]
    return parts, notes


def _groups(
    blocks: dict[str, Block], lives: dict[str, Law], pools: Mapping[str, Iterable[str]]
) -> dict[str, list[str]]:
    problems, placed = Problems(), set()
    groups = {name: list(each) for name, each in pools.items()}
    for name, members in groups.items():
        for member in members:
            if member not in lives:
                problems.add(unknown("block with a life", member, lives))
            elif member in placed:
                problems.add(f"block '{member}' is named twice among the parts; name it once")
            placed.add(member)
        if not members or len({lives[each] for each in members if each in lives}) > 1:
            problems.add(f"part '{name}' needs one or more blocks, all with the same life and duty")
    # Blocks of one entry in a file share the very same place.
    entries: dict[object, list[str]] = {}
    for name, life in lives.items():
        if name not in placed:
            where = blocks[name].where
            entries.setdefault(name if where is None else (id(where), life), []).append(name)
    for members in entries.values():
        name = _name_of(members)
        if groups.setdefault(name, members) is not members:
            problems.add(f"part '{name}' has the name of a block outside it; rename the part")
    problems.raise_any()
    return groups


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
                raise ModelError(f"the cost of '{block.name}' is '{text}'; give a number") from None
            check_not_negative(f"the cost of {block.name}", cost)
    return costs


def _one_price(name: str, prices: set[float]) -> float | None:
    if len(prices) > 1:
        raise ModelError(
            f"part '{name}' has {len(prices)} costs; give one, or split it with --part"
        )
    return next(iter(prices), None)


def _refuse_dependence(study: Study, blocks: dict[str, Block]) -> None:
    for node in walk(study.structure):
        if isinstance(node, Standby | LoadSharing):
            raise refusal(
                "spares cannot take a standby or load-sharing group, whose units wear as the "
                "others fail; leave it out with --system, or name its blocks there one by one to "
                "count them all as running",
                node.where,
            )
    for group in study.model.common_cause:
        if sum(name in blocks for name in group.members) > 1:
            raise refusal(
                "spares cannot take common cause, where one shock calls for several spares; "
                "leave the group out of the model to count the failures as independent",
                group.where,
            )
    for name, block in blocks.items():
        life = block.life
        if block.proof_test or (life is not None and not (isinstance(life, Law) and life.is_life)):
            raise refusal(
                f"spares needs a life whose end shows at once, which '{name}' does not have; "
                "give it a plain life, or leave it out with --system",
                block.where,
            )
