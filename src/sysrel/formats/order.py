"""Putting definitions in an order in which each comes after those that it uses."""

from collections.abc import Callable, Iterable, Iterator, Mapping

_MOST_CYCLES_REPORTED = 20
_MOST_STEPS_SHOWN = 8


def used_first(
    uses: Mapping[str, Iterable[str]], on_cycle: Callable[[str, str], None]
) -> Iterator[str]:
    """The keys of `uses`. `on_cycle` is told a name that uses itself, and the way round."""
    finished: dict[str, bool] = {}
    cycles = 0
    for root in uses:
        if root in finished:
            continue
        finished[root] = False
        path, pending = [root], [iter(uses[root])]
        while path:
            for name in pending[-1]:
                if name not in uses:
                    continue
                state = finished.get(name)
                if state is None:
                    finished[name] = False
                    path.append(name)
                    pending.append(iter(uses[name]))
                    break
                if not state and (cycles := cycles + 1) <= _MOST_CYCLES_REPORTED:
                    on_cycle(name, _way_round(path[path.index(name) :]))
            else:
                pending.pop()
                finished[path[-1]] = True
                yield path.pop()


def _way_round(names: list[str]) -> str:
    if len(names) > _MOST_STEPS_SHOWN:
        names = [*names[: _MOST_STEPS_SHOWN - 2], "...", names[-1]]
    return " -> ".join([*names, names[0]])
