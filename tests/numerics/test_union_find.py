import random

import networkx as nx
import pytest

from sysrel.numerics.union_find import overlapping


@pytest.mark.parametrize("seed", range(20))
def test_the_groups_are_the_connected_components(seed):
    rng = random.Random(seed)
    sets = [set(rng.sample(range(60), rng.randint(0, 3))) for _ in range(30)]
    graph = nx.Graph((i, j) for i in range(30) for j in range(30) if i == j or sets[i] & sets[j])
    assert overlapping(sets) == sorted(map(sorted, nx.connected_components(graph)))
