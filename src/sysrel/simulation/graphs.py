"""A block's state graph as the event loop follows it."""

from collections.abc import Sequence
from itertools import accumulate

from sysrel.engine.plant import GraphState
from sysrel.model.state_graph import StateGraph


def graph_states(graph: StateGraph | None, versions: Sequence[StateGraph]) -> list[GraphState]:
    """The graph of one phase, over the states that the block has in any of its `versions`.

    The block stands still in a state that this phase lacks.
    """
    is_up: dict[str, bool] = {}
    for each in filter(None, (*reversed(versions), graph)):
        up = set(each.up)
        is_up |= {name: name in up for name in each.states}
    number = {name: index for index, name in enumerate(state_order(versions))}
    wearing: dict[str, list[tuple[int, float]]] = {name: [] for name in number}
    others: dict[str, list[tuple[int, float]]] = {name: [] for name in number}
    if graph is not None:
        distance, has_loop = _distances(graph), graph.has_loop
        for source, target, rate in graph.transitions:
            is_onward = distance.get(target, 0) > distance.get(source, 0) or not has_loop
            wears = is_up[source] and (is_onward or not is_up[target])
            if rate > 0:
                (wearing if wears else others)[source].append((number[target], float(rate)))
    states = []
    for name in number:
        moves = wearing[name] + others[name]
        running = list(accumulate(rate for _, rate in moves))
        loaded = running[len(wearing[name]) - 1] if wearing[name] else 0.0
        states.append(GraphState(is_up[name], [to for to, _ in moves], running, loaded))
    return states


def state_order(versions: Sequence[StateGraph]) -> list[str]:
    names = (name for each in versions for name in each.states)
    return list(dict.fromkeys([versions[0].start, *names]))


def _distances(graph: StateGraph) -> dict[str, int]:
    """The fewest transitions from the start to each state."""
    targets: dict[str, list[str]] = {}
    for source, target, _ in graph.transitions:
        targets.setdefault(source, []).append(target)
    distance, reached = {graph.start: 0}, [graph.start]
    for state in reached:
        for target in targets.get(state, ()):
            if target not in distance:
                distance[target] = distance[state] + 1
                reached.append(target)
    return distance
