"""Networks, whole process, beside RePyability and Graphillion.

Run as a script, this file is the peer: `networks.py PEER EDGES.csv TERMINALS`.
"""

import csv
import json
import math
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random

from harness import SYSREL, Row, Run, whole_process

GIVE_UP_SECONDS = 60
PEER_MEMORY = 8 << 30
Edge = tuple[str, str]


def peer_reliability(peer: str, edges: list[Edge], terminals: list[str]) -> float:
    if peer == "repyability":
        from repyability import Network

        return float(Network({i: (*edge, 0.1) for i, edge in enumerate(edges)}, *terminals).sf())
    from graphillion import GraphSet

    # Graphillion takes no loops or parallel links, so those are merged beforehand.
    failure: dict[Edge, float] = {}
    for edge in edges:
        if edge[0] != edge[1]:
            key = min(edge), max(edge)
            failure[key] = failure.get(key, 1) * 0.1
    GraphSet.set_universe(
        list(failure), **({"traversal": "as-is"} if peer == "graphillion-as-is" else {})
    )
    if terminals == ["all"]:
        terminals = sorted({node for edge in failure for node in edge})
    return GraphSet.reliability({edge: 1 - q for edge, q in failure.items()}, terminals)


def write_edges(path: Path, edges: Iterable[Edge]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([("from", "to"), *edges])
    return path


def grid(size: int) -> list[Edge]:
    """Row by row, which is the best order that Graphillion can be given."""
    cells = [(i, j) for i in range(size) for j in range(size)]
    steps = [(a, b) for a in cells for b in ((a[0], a[1] + 1), (a[0] + 1, a[1])) if max(b) < size]
    return [("n{}_{}".format(*a), "n{}_{}".format(*b)) for a, b in steps]


def ours(file: Path, terminals: str) -> tuple[Run, float]:
    options = [
        "--terminals",
        terminals,
        "--link-reliability",
        0.9,
        "--memory-limit",
        "4GiB",
        "--json",
    ]
    run = whole_process([*SYSREL, "analyze", file, *options], repeats=2)
    return run, json.loads(run.output)["points"][0]["reliability"]


def theirs(
    peer: str, file: Path, terminals: str, expected: float, seconds: float = GIVE_UP_SECONDS
) -> float:
    run = whole_process([sys.executable, __file__, peer, file, terminals], timeout=seconds)
    if not run.succeeded:
        return seconds
    assert math.isclose(float(run.output), expected, rel_tol=1e-8), (peer, file, terminals)
    return run.seconds


def measure(data: Path) -> Iterator[Row]:
    import networkx as nx

    import sysrel as sr

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A failure counts as the whole time allowed, so a peer that cannot start must not pass.
        link = write_edges(folder / "link.csv", [("a", "b"), ("b", "c")])
        for peer in "repyability", "graphillion":
            assert theirs(peer, link, "a,c", 0.81) < GIVE_UP_SECONDS, f"{peer} does not run"
        runs = {}
        for size in 10, 12:
            shuffled = write_edges(
                folder / "shuffled.csv", Random(1).sample(grid(size), len(grid(size)))
            )
            runs[size] = ours(shuffled, f"n0_0,n{size - 1}_{size - 1}")
        problem = write_edges(folder / "grid.csv", grid(10)), "n0_0,n9_9", runs[10][1], 300
        yield Row(
            "10 by 10 grid",
            runs[10][0].seconds,
            "RePyability",
            theirs("repyability", *problem),
            times_better=5,
        )
        yield Row(
            "12 by 12 grid",
            runs[12][0].seconds,
            "Graphillion on 10 by 10",
            theirs("graphillion-as-is", *problem),
            times_better=1,
        )
        yield Row(
            "12 by 12 grid, memory", runs[12][0].megabytes, "the limit", 4096, at_most=1, unit="MiB"
        )

        total = their_total = 0.0
        files = sorted((data / "networks").iterdir())
        for file in files:
            structure = sr.load(file, terminals="all", link_reliability=0.9).structure
            network = getattr(structure, "body", structure)
            number = {node: str(i) for i, node in enumerate(network.nodes)}
            edges = [(number[link.source], number[link.target]) for link in network.links]
            plain = write_edges(folder / "plain.csv", edges)
            graph = nx.Graph(edges)
            start = list(nx.bfs_tree(graph, edges[0][0]))[-1]
            far_apart = f"{start},{list(nx.bfs_tree(graph, start))[-1]}"
            for source, terminals in (file, "all"), (plain, far_apart):
                run, reliability = ours(source, terminals)
                total += run.seconds
                their_total += theirs("graphillion", plain, terminals, reliability)
        work = f"{len(files)} real networks, two far nodes and all nodes"
        yield Row(
            work,
            total,
            f"Graphillion, a failure as {GIVE_UP_SECONDS} s",
            their_total,
            times_better=10,
        )


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY, PEER_MEMORY))
    with open(sys.argv[2], newline="", encoding="utf-8") as rows:
        given = [(a, b) for a, b in list(csv.reader(rows))[1:]]
    print(peer_reliability(sys.argv[1], given, sys.argv[3].split(",")))
