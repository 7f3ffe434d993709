"""The life of a repaired system up to its first failure.

Parts in series that share nothing fail apart, so each gets a state graph of its own, if it needs
one at all. Within a part, blocks that are alike and stand alike are counted, not told apart.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sysrel.analysis.study import Study
from sysrel.distributions.base import Law
from sysrel.distributions.solved import Repaired, Restored, Unsolvable
from sysrel.engine.compiled import Cases
from sysrel.engine.logic import AND, AT_LEAST, VARIABLE, XOR, Builder, Logic, translated
from sysrel.errors import UnsupportedError, listing
from sysrel.lowering.lower import Lowered, Variable
from sysrel.numerics.arrays import Array
from sysrel.solvers.component.tested import Tested
from sysrel.solvers.markov import proof_tests as periodic
from sysrel.solvers.markov.chain import Chain, Indices, chain_of
from sysrel.solvers.markov.product import MOST_STATES, Part, joint_chain
from sysrel.solvers.markov.solver import ChainLaw, ChainLife

MOST_GRAPHS = 2000


def until_first_failure(study: Study) -> Lowered:
    builder, variables, literals = Builder(), list[Variable](), []
    graphs: dict[tuple[Logic, tuple[Law | None, ...]], Law] = {}
    for logic, members in _series_parts(study.logic, study.variables):
        laws = tuple(member.law for member in members)
        is_mended = any(isinstance(law, Restored) for law in laws)
        if logic.is_coherent() and (len(members) == 1 or not is_mended):
            members = [_first_life(member) for member in members]
            own = range(len(variables), len(variables) + len(members))
            literals.append(builder.copy(logic, [builder.variable(number) for number in own]))
            variables += members
            continue
        if (logic, laws) not in graphs:
            if len(graphs) == MOST_GRAPHS:
                raise UnsupportedError(
                    f"it needs more than {MOST_GRAPHS} different state graphs; estimate it with "
                    "`simulate`"
                )
            graphs[logic, laws] = life_of_part(study, logic, members)
        name = listing(member.name for member in members)
        literals.append(builder.variable(len(variables)))
        variables.append(Variable(name, graphs[logic, laws], members[0].origin))
    return Lowered(builder.finish(builder.all_of(literals), len(variables)), tuple(variables))


def _first_life(variable: Variable) -> Variable:
    law = variable.law
    return variable._replace(law=law.first_failure()) if isinstance(law, Restored) else variable


def _series_parts(
    logic: Logic, variables: Sequence[Variable]
) -> list[tuple[Logic, list[Variable]]]:
    """Logic over variables of its own, for each part in series that shares none with the others."""
    nodes = logic.nodes
    links: list[int] = []
    pending, seen = [logic.root], {logic.root}
    while pending:
        kind, _, operands = nodes[(literal := pending.pop()) >> 1]
        if kind == AND and not literal & 1:
            pending += [operand for operand in reversed(operands) if operand not in seen]
            seen.update(operands)
        else:
            links.append(literal)

    leaders = list(range(len(links)))

    def leader(link: int) -> int:
        while leaders[link] != link:
            leaders[link] = leaders[leaders[link]]
            link = leaders[link]
        return link

    owners: dict[int, int] = {}
    for link, literal in enumerate(links):
        pending = [literal >> 1]
        while pending:
            if (index := pending.pop()) in owners:
                leaders[leader(owners[index])] = leader(link)
            elif index:
                owners[index] = link
                pending += [operand >> 1 for operand in nodes[index][2]]
    parts: dict[int, tuple[list[int], list[int]]] = {}
    for link, literal in enumerate(links):
        parts.setdefault(leader(link), ([], []))[0].append(literal)
    for index in sorted(owners):
        parts[leader(owners[index])][1].append(index)

    found = []
    for roots, indices in parts.values():
        builder, members, new = Builder(), list[Variable](), {0: 0}
        for index in indices:
            kind, detail, operands = nodes[index]
            if kind == VARIABLE:
                members.append(variables[detail])
                detail = len(members) - 1
            new[index] = builder.gate(kind, detail, translated(operands, new))
        found.append(
            (builder.finish(builder.all_of(translated(roots, new)), len(members)), members)
        )
    return found


def life_of_part(study: Study, logic: Logic, members: Sequence[Variable]) -> Law:
    """The time until the logic is first false, from one state graph over all its variables."""
    laws = [member.law for member in members if member.law is not None]
    for law in laws:
        if isinstance(law, Unsolvable):
            return Unsolvable(law.problem)
    if unsuited := [each.name for each in members if each.law is None or not _is_markov(each.law)]:
        return Unsolvable(
            "redundancy that is repaired or tested needs a state graph, and so constant rates, "
            f"which {listing(unsuited)} lack{'s' * (len(unsuited) == 1)}"
        )
    tested = [law for law in laws if isinstance(law, Tested)]
    schedules = list(dict.fromkeys(each for law in tested for each in law.schedules))
    build = partial(_chain_of_part, study, logic, laws, schedules)
    if not tested:
        return ChainLife(build)
    if not logic.is_coherent():
        return Unsolvable("under NOT or XOR a proof test can itself fail the system")
    if any(law.diagnostic_coverage and law.repair_rate is None for law in tested):
        return Unsolvable("failures that show at once need an mttr to enter a state graph")
    return periodic.TestedLife(build, schedules)


def _is_markov(law: Law) -> bool:
    law = law.life if isinstance(law, Tested) else law
    is_chain = isinstance(law, Repaired | ChainLaw)
    return is_chain or not law.depends_on_time or law.constant_rate is not None


def _chain_of_part(
    study: Study, logic: Logic, laws: list[Law], schedules: list[periodic.Schedule]
) -> Chain:
    parts = []
    for rows in _alike(logic, laws):
        if isinstance(law := laws[rows[0]], ChainLaw | Tested):
            chain = (
                periodic.tested_chain(law, schedules)
                if isinstance(law, Tested)
                else law.solver.chain
            )
            parts += [Part(chain, [row], chain.up[None]) for row in rows]
        else:
            failed = np.arange(len(rows) + 1)
            parts.append(Part(_counting(law, len(rows)), rows, failed[:-1, None] >= failed))

    def outcome(table: Array) -> Indices:
        failure = study.compiler.diagrams(logic).pair(Cases(table, 1 - table))[1]
        return (failure > 0.5).astype(np.int64)

    return joint_chain(parts, outcome, most=periodic.MOST_STATES if schedules else MOST_STATES)


def _alike(logic: Logic, laws: list[Law]) -> list[list[int]]:
    """Classes of variables with one law, that enter the same symmetric gates in the same way."""
    homes: dict[int, list[tuple[int, int]]] = {}
    for index, (kind, _, operands) in enumerate(logic.nodes):
        for position, operand in enumerate(operands):
            way = operand & 1 if kind in (AND, AT_LEAST, XOR) else position
            homes.setdefault(operand >> 1, []).append((index, way))
    classes: dict[object, list[int]] = {}
    for index, (kind, number, _) in enumerate(logic.nodes):
        if kind == VARIABLE:
            classes.setdefault((laws[number], *homes.get(index, ())), []).append(number)
    # A class has a table of its size squared.
    return [rows[at : at + 5000] for rows in classes.values() for at in range(0, len(rows), 5000)]


def _counting(law: Law, count: int) -> Chain:
    """The number of failed blocks among `count` of this law."""
    start = np.ones(1)
    if not law.depends_on_time:
        for _ in range(count):
            start = np.convolve(start, np.ravel(law.pair(np.zeros(1))))
    rate = law.rate if isinstance(law, Repaired) else law.constant_rate or 0.0
    repair_rate = law.repair_rate if isinstance(law, Repaired) else 0.0
    moves = [(failed, failed + 1, (count - failed) * rate) for failed in range(count)]
    moves += [(failed, failed - 1, failed * repair_rate) for failed in range(1, count + 1)]
    return chain_of([*start, *[0.0] * (count + 1 - len(start))], [True] * (count + 1), moves)
