"""State graphs that the user writes."""

from functools import lru_cache

from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.model.model import Model
from sysrel.model.state_graph import StateGraph
from sysrel.numerics.arrays import Array
from sysrel.solvers.markov.chain import Chain, chain_of
from sysrel.solvers.markov.solver import ChainAvailability, ChainLife, Solver


def _chain(graph: StateGraph) -> Chain:
    number = {state: position for position, state in enumerate(graph.states)}
    up = set(graph.up)
    return chain_of(
        [state == graph.start for state in number],
        [state in up for state in number],
        [(number[source], number[target], rate) for source, target, rate in graph.transitions],
    )


@lru_cache(maxsize=64)
def graph_distribution(graph: StateGraph) -> Distribution:
    life = ChainLife(lambda: _chain(graph).until_failure())
    return ChainAvailability(lambda: _chain(graph), life) if graph.is_repairable else life


def graph_of(model: Model, block: str) -> StateGraph:
    graphs = {n: b.life for n, b in model.blocks.items() if isinstance(b.life, StateGraph)}
    if block not in graphs:
        raise ModelError(unknown(say("state graph"), block, graphs), model.where)
    return graphs[block]


def state_probabilities(graph: StateGraph, times: Array) -> dict[str, Array]:
    return dict(zip(graph.states, Solver(_chain(graph)).means_at(times).T, strict=True))
