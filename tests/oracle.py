"""Slow and plain answers, by trying every state, that share no code with the engine."""

import itertools
from fractions import Fraction

import sysrel as sr
from sysrel.model.network import Link, Network
from sysrel.model.structure import Constant, Gate


def works(structure, up):
    """Whether the structure works when exactly the blocks named in `up` do."""
    if isinstance(structure, sr.Block):
        return structure.name in up
    if isinstance(structure, Constant):
        return structure.works
    if isinstance(structure, sr.Diagram):
        return works(structure.body, up)
    if isinstance(structure, Network):
        return _connected(structure, up)
    count = sum(works(member, up) for member in structure.members)
    return {
        "series": count == len(structure.members),
        "parallel": count > 0,
        "atleast": count >= structure.k,
        "not": count == 0,
        "xor": count % 2 == 1,
    }[structure.kind]


def _connected(network, up):
    def passes(part):
        return part is None or works(part, up)

    arcs = []
    for link in network.links:
        if passes(link.element):
            arcs.append((link.source, link.target))
            if not link.one_way:
                arcs.append((link.target, link.source))
    alive = {name for name, part in network.nodes.items() if passes(part)}
    reached = {network.terminals[0]} & alive
    while more := {end for start, end in arcs if start in reached and end in alive} - reached:
        reached |= more
    return reached >= set(network.terminals)


def states(names):
    """Every set of working blocks."""
    for bits in itertools.product([False, True], repeat=len(names)):
        yield frozenset(itertools.compress(names, bits))


def exact_reliability(structure, unreliabilities):
    """R as a Fraction, from each block's probability of having failed."""
    failed = {name: Fraction(q) for name, q in unreliabilities.items()}
    total = Fraction(0)
    for up in states(list(failed)):
        if works(structure, up):
            weight = Fraction(1)
            for name, q in failed.items():
                weight *= 1 - q if name in up else q
            total += weight
    return total


def random_blocks(random, count, smallest=1e-12):
    """Blocks with fixed probabilities, some of them tiny, and those probabilities by name."""
    failed = {
        f"b{i}": smallest ** random.random() / 2
        if random.random() < 0.5
        else random.uniform(0.02, 0.9)
        for i in range(count)
    }
    return [sr.Block(name, sr.Fixed(unreliability=q)) for name, q in failed.items()], failed


def random_structure(random, blocks, *, coherent=True, gates=8):
    """Gates that share blocks and each other."""
    pool, unused = list(blocks), list(blocks)
    kinds = ["series", "parallel", "series", "parallel", "atleast"]
    kinds += [] if coherent else ["not", "xor"]
    for _ in range(gates):
        kind = random.choice(kinds)
        members = []
        for _ in range(1 if kind == "not" else random.randint(2, 4)):
            fresh = unused and random.random() < 0.6
            members.append(
                unused.pop(random.randrange(len(unused))) if fresh else random.choice(pool)
            )
        k = random.randint(1, len(members)) if kind == "atleast" else 0
        pool.append(Gate(kind, tuple(members), k))
        unused.append(pool[-1])
    return sr.atleast(random.randint(1, len(unused)), unused)


def random_network(random, blocks, *, nodes=5, links=8):
    """Loops, parallel and one-way links, failing nodes and repeated blocks, each now and then."""
    names = [f"n{i}" for i in range(nodes)]
    one_way, failing, perfect = (random.choice([0, 0, share]) for share in (0.5, 0.6, 0.3))
    supply = itertools.cycle(blocks)
    return Network(
        {name: next(supply) if random.random() < failing else None for name in names},
        tuple(
            Link(
                random.choice(names),
                random.choice(names),
                None if random.random() < perfect else next(supply),
                random.random() < one_way,
            )
            for _ in range(links)
        ),
        tuple(random.sample(names, random.choice([2, 2, 3, nodes]))),
    )


def bridge(a, b, c, d, e):
    return sr.from_paths([[a, c], [b, d], [a, e, d], [b, e, c]])
