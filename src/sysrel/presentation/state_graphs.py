"""A system's Markov chain, with its states named for people."""

import math
from collections import defaultdict

from sysrel.analysis.explain.state_names import StateNames, system_failed
from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import Support
from sysrel.model.model import blocks_in
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Structure
from sysrel.parameters.substitution import parameters_in
from sysrel.solvers.markov.rules import Rates, Rules, State

_MOST_BLOCKS = 200
_CHAINS = Support(say("a state graph"))


def state_graph_of(study: Study, structure: Structure, most_states: int) -> StateGraph:
    """The graph that the user wrote, or else the one that follows from constant rates.

    `structure` is the study's, with its CCF events as blocks.
    """
    _CHAINS.require(study.features)
    blocks = blocks_in(structure)
    graphs = {name: each.life for name, each in blocks.items() if isinstance(each.life, StateGraph)}
    if len(blocks) == len(graphs) == 1:
        return next(iter(graphs.values()))
    if graphs:
        raise ModelError(say("pick a state graph with {$system}: {names}", names=listing(graphs)))
    if len(blocks) > _MOST_BLOCKS:
        raise _too_large(most_states)
    rates = {block: _rates(block) for block in blocks.values()}
    rules = Rules(structure, rates, study.model.repair_crews)
    can_recover = _can_recover(study)
    names: dict[State, str] = {}
    new_name = StateNames(rules)
    pending: list[State] = []

    def name_of(state: State) -> str:
        if not (can_recover or rules.works(*state)):
            return system_failed()
        if state not in names:
            if len(names) >= most_states:
                raise _too_large(most_states)
            names[state] = new_name(state)
            pending.append(state)
        return names[state]

    start, moves = name_of(rules.as_new()), []
    for state in pending:
        checkpoint(say("building a state graph"))
        moves += [(names[state], name_of(target), rate) for target, rate in rules.moves(state)]
    up = tuple(name for state, name in names.items() if rules.works(*state))
    if not (moves and up):
        raise UnsupportedError(say("the system never changes its state; draw another view"))
    return StateGraph(start, up, tuple(moves))


def arrow_labels(study: Study, graph: StateGraph) -> dict[tuple[str, str], str]:
    """Each rate in symbols, if the model names its rates and the graph is small."""
    if not parameters_in(study.structure):
        return {}
    from sysrel.analysis.explain.symbolic.markov import labelled_graph

    try:
        ours, labels = labelled_graph(study, _can_recover(study) or graph in _written(study))
    except UnsupportedError:
        return {}
    # Rates that are equal only by chance make one graph smaller than the other.
    theirs, mine = _totals(graph), _totals(ours)
    is_same = theirs.keys() == mine.keys() and all(math.isclose(theirs[k], mine[k]) for k in mine)
    return labels if is_same else {}


def _can_recover(study: Study) -> bool:
    return study.features.is_repairable or not study.inputs.is_coherent


def _written(study: Study) -> list[object]:
    return [block.life for block in study.features.blocks]


def _totals(graph: StateGraph) -> dict[tuple[str, str], float]:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for source, target, rate in graph.transitions:
        totals[source, target] += rate
    return totals


def _rates(block: Block) -> Rates:
    distributions = block.calendar_life, block.dormant, block.repair
    running, waiting, repair = (
        distribution.constant_rate if isinstance(distribution, Distribution) else 0.0
        for distribution in distributions
    )
    is_unsuited = block.life is None or block.proof_test is not None or block.is_three_state
    if is_unsuited or running is None or waiting is None or repair is None:
        raise UnsupportedError(
            say(
                "a state graph needs constant rates, two states and no proof tests, and block "
                "'{name}' differs; pick a part with {$system}, or draw another view",
                name=block.name,
            )
        )
    waiting = running if block.dormant == "hot" else waiting
    return Rates(running, waiting, None if block.repair is None else repair)


def _too_large(most_states: int) -> UnsupportedError:
    return UnsupportedError(
        say(
            "the state graph has over {most} states, too many to read; draw a part with "
            "{$system}, or raise {$max_blocks}",
            most=most_states,
        )
    )
