"""Common-cause groups as ordinary blocks: each member's own failure, and the CCF events."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from typing import Literal, NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import share_of_probability
from sysrel.distributions.elementary import Exponential, scale_hazard
from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.proof_test import ProofTest
from sysrel.model.ccf_upkeep import upkeep_notes, upkeep_of_event
from sysrel.model.common_cause import CommonCause
from sysrel.model.groups import LoadSharing
from sysrel.model.model import Model, blocks_in
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Diagram, Gate, Structure, negates, walk
from sysrel.parameters.formula import complement
from sysrel.parameters.substitution import unchecked_copy

MOST_CCF_EVENTS = 100_000


class CcfEvent(NamedTuple):
    block: Block
    members: tuple[str, ...]


class Expansion(NamedTuple):
    """A member works while its `own` part does and no CCF event on it has struck."""

    own: dict[str, Block]
    ccf_events: list[CcfEvent]


@dataclass(frozen=True)
class JointTest(ProofTest):
    """The tests of several blocks, any of which reveals a CCF event."""

    every: tuple[tuple[float, float], ...] = ()

    @property
    def schedules(self) -> tuple[tuple[float, float], ...]:
        return self.every


def expand(model: Model, among: dict[str, Block] | None = None) -> Expansion:
    """The groups of the model, or only those with a member `among` some of its blocks."""
    ccf_events: dict[str, CcfEvent] = {}
    groups_of: dict[str, list[CommonCause]] = {}
    for group in model.common_cause:
        if among is not None and among.keys().isdisjoint(group.members):
            continue
        for name in group.members:
            groups_of.setdefault(name, []).append(group)
        for ccf_event in _ccf_events_of(group, [model.blocks[name] for name in group.members]):
            name, count = ccf_event.block.name, 1
            while name in ccf_events or name in model.blocks:
                count += 1
                name = f"{ccf_event.block.name} #{count}"
            ccf_events[name] = ccf_event._replace(
                block=unchecked_copy(ccf_event.block, {"name": name})
            )

    own, known = {}, dict[tuple[int, ...], Distribution | None]()
    for name, groups in groups_of.items():
        block = model.blocks[name]
        key = id(block.life), id(block.duty), ages_under_repair(block), *map(id, groups)
        if key not in known:
            known[key] = _own_life(block, groups)
        own[name] = replace(block, life=known[key], duty=None)
    return Expansion(own, list(ccf_events.values()))


def _own_life(block: Block, groups: list[CommonCause]) -> Distribution | None:
    share = groups[0].shares()[1]
    for group in groups[1:]:
        share = share - complement(group.shares()[1])
        if share < -1e-12 or group.split != groups[0].split:
            raise ModelError(
                say(
                    "the common-cause groups of '{name}' take more than all its failures, or "
                    "split them in different ways; make their factors agree",
                    name=block.name,
                ),
                group.where,
            )
    if ages_under_repair(block):
        from sysrel.distributions.stretched import slowed

        return slowed(_life(block), max(share, 0.0))
    return _part(block, groups[0], max(share, 0.0))


def ages_under_repair(block: Block) -> bool:
    """Whether splitting its hazard would change how often it fails.

    Each part of a split hazard starts again only at its own repair, so the parts would fail more
    or less often than the whole. Proof tests renew all parts together, and have no such effect.
    """
    if block.repair is None or block.proof_test is not None:
        return False
    life = block.calendar_life
    if not (isinstance(life, Distribution) and life.depends_on_time and life.constant_rate is None):
        return False
    return life.is_life and 0 < _mean(life) < math.inf


@lru_cache(maxsize=4096)
def _mean(life: Distribution) -> float:
    return life.expected_life()


def _life(block: Block) -> Distribution:
    life = block.calendar_life
    assert isinstance(life, Distribution)
    return life


def ccf_notes(members: Iterable[Block]) -> list[str]:
    """What an answer says about these members of common-cause groups."""
    members = list(members)
    if not (names := [block.name for block in members if ages_under_repair(block)]):
        return upkeep_notes(members)
    note = say(
        "For repaired blocks that age ({names}), common-cause shocks come at a constant rate, and "
        "each block's own life is stretched so that it fails as often in the long run.",
        names=listing(names),
    )
    return [note, *upkeep_notes(members)]


def _part(block: Block, group: CommonCause, share: float) -> Distribution | None:
    life = block.calendar_life
    if not isinstance(life, Distribution):
        return None
    if group.split == "hazard" and life.depends_on_time and life.is_life:
        return scale_hazard(life, share)
    return share_of_probability(life, share)


def count_of_events(group: CommonCause) -> int:
    return sum(math.comb(len(group.members), size) for size in group.shares() if size > 1)


def one_of_each_size(group: CommonCause, members: list[Block]) -> dict[int, Block]:
    """A CCF event of each size, and at 1 the own part of a member that has no other group."""
    _check_alike(group, members)
    found = {1: replace(members[0], life=_own_life(members[0], [group]), duty=None)}
    for size, share in group.shares().items():
        if size > 1:
            life = _event_life(members[0], group, share)
            found[size] = _event(group, members[0], tuple(members[:size]), life).block
    return found


def _ccf_events_of(group: CommonCause, members: list[Block]) -> list[CcfEvent]:
    _check_alike(group, members)
    if count_of_events(group) > MOST_CCF_EVENTS:
        raise ModelError(
            say(
                "this common-cause group has more than {most:,} different shocks; give it fewer "
                "factors, or a beta",
                most=MOST_CCF_EVENTS,
            ),
            group.where,
        )
    ccf_events = []
    for size, share in group.shares().items():
        if size > 1:
            life = _event_life(members[0], group, share)
            ccf_events += [_event(group, members[0], x, life) for x in combinations(members, size)]
    return ccf_events


def _event_life(member: Block, group: CommonCause, share: float) -> Distribution | None:
    if ages_under_repair(member):
        return Exponential(share / _mean(_life(member)))
    return _part(member, group, share)


def _event(
    group: CommonCause, like: Block, struck: tuple[Block, ...], life: Distribution | None
) -> CcfEvent:
    names, size = tuple(block.name for block in struck), len(struck)
    shown = 4 if size == len(group.members) > 6 else size
    block = replace(
        like,
        name=f"{group.name or 'shock'}({listing(names, shown)})",
        life=life,
        duty=None,
        dormant="hot",
        **upkeep_of_event(struck, _joint_test(struck)),
        label=group.label,
        attributes=(),
        where=group.where,
    )
    return CcfEvent(block, names)


def _joint_test(members: tuple[Block, ...]) -> ProofTest | None:
    tests = [block.proof_test for block in members if block.proof_test is not None]
    # Equal numbers may come from different parameters, so only the same test is merged.
    every = tuple(each for test in {id(t): t for t in tests}.values() for each in test.schedules)
    if len(every) < 2:
        return members[0].proof_test
    return JointTest(tests[0].interval, tests[0].first, tests[0].coverage, every)


_ALIKE: dict[str, Callable[[Block], object]] = {
    say("duty"): lambda block: block.duty,
    say("repair law"): lambda block: block.repair,
    say("delay"): lambda block: block.delay or 0,
    say("starting age"): lambda block: block.age or 0,
    say("coverage of proof tests"): lambda block: block.proof_test and block.proof_test.coverage,
    say("diagnostic coverage"): lambda block: block.diagnostic_coverage,
    say("short fraction"): lambda block: block.short_fraction,
}


def _check_alike(group: CommonCause, members: list[Block]) -> None:
    first = members[0]
    if isinstance(first.life, StateGraph):
        raise ModelError(
            say("state graphs cannot share a common cause; draw the shock as a shared block"),
            group.where,
        )
    if group.split == "probability" and first.is_repairable:
        raise UnsupportedError(
            say(
                "the common cause of {names} splits probabilities, which cannot be repaired or "
                "tested; let it split the hazard",
                names=listing(group.members),
            )
        )
    for block in members[1:]:
        for trait, value_of in _ALIKE.items():
            if value_of(block) != value_of(first):
                raise ModelError(
                    say(
                        "the members of a common-cause group must have one {trait}, but {first} "
                        "and {second} differ; draw the shock as a shared block",
                        trait=trait,
                        first=first.name,
                        second=block.name,
                    ),
                    group.where,
                )


def with_ccf_events(
    model: Model, structure: Structure, joined_by: Literal["series", "parallel"] = "series"
) -> Structure:
    """The structure with each member replaced by its own part and its CCF events, in series.

    A CCF event on every member of a gate stands once, beside the gate.
    """
    own, ccf_events = expand(model, blocks_in(structure))
    struck: dict[str, list[Block]] = {}
    for ccf_event in ccf_events:
        for name in ccf_event.members:
            struck.setdefault(name, []).append(ccf_event.block)

    bodies: dict[Structure, Structure] = {}
    pending: dict[Structure, list[Block]] = {}
    joined: dict[tuple[Structure, frozenset[Block]], Structure] = {}

    def whole(node: Structure, left_out: frozenset[Block] = frozenset()) -> Structure:
        if not (beside := [ccf_event for ccf_event in pending[node] if ccf_event not in left_out]):
            return bodies[node]
        key = node, left_out
        return joined.setdefault(key, Gate(joined_by, (bodies[node], *beside)))

    for node in walk(structure):
        if isinstance(node, Block):
            bodies[node], pending[node] = own.get(node.name, node), struck.get(node.name, [])
            continue
        common: frozenset[Block] = frozenset()
        if isinstance(node, Diagram) or (isinstance(node, Gate) and not negates(node)):
            first, *others = (pending[part] for part in node.parts)
            common = frozenset(first).intersection(*others) if first else common
        parts = tuple([whole(part, common) for part in node.parts])
        if isinstance(node, LoadSharing):
            bodies[node] = unchecked_copy(node, {"units": parts})
        else:
            bodies[node] = node if parts == node.parts else node.with_parts(parts)
        pending[node] = (
            [each for each in pending[node.parts[0]] if each in common] if common else []
        )
    return whole(structure)
