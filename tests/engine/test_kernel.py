"""The kernel by itself, on every Boolean function of up to four variables."""

import ast
import itertools
from pathlib import Path

import numpy as np
import pytest

from sysrel import _kernel
from sysrel.engine.compiled import Cases, Compiled


def bdd_of(truth, arity, order):
    """From the negated sum of minterms, where bit i of `truth` is the value in state i."""
    logic = _kernel.Logic(arity)
    terms = []
    for state in range(2**arity):
        if truth >> state & 1:
            logic.add_at_least(arity, [2 * (i + 1) + (~state >> i & 1) for i in range(arity)])
            terms.append(2 * (arity + len(terms) + 1) + 1)
    logic.add_at_least(len(terms) or 1, terms or [0])
    logic.set_root(2 * (arity + len(terms) + 1) + 1)
    return _kernel.Race(logic, [("given", order)]).run(2**60)


def fewest_nodes(table, order):
    """The distinct subfunctions, up to negation, that depend on their first variable."""
    arity = len(order)
    cube = table.reshape([2] * arity).transpose([arity - 1 - i for i in order]).ravel()
    found = set()
    for level in range(arity):
        for part in cube.reshape(2**level, -1):
            if (part[: len(part) // 2] != part[len(part) // 2 :]).any():
                found.add((part ^ part[0]).tobytes())
    return len(found)


@pytest.mark.parametrize("arity", [1, 2, 3, 4])
def test_every_boolean_function(arity):
    states = np.arange(2**arity)
    up = (states >> np.arange(arity)[:, None] & 1).astype(float)
    orders = list(itertools.permutations(range(arity)))
    for truth in range(2**2**arity):
        order = orders[truth % len(orders)]
        bdd = bdd_of(truth, arity, order)
        circuit = _kernel.Circuit(arity)
        circuit.set_root(circuit.add_bdd(bdd, range(2, 2 * arity + 2, 2)))
        holds, fails = Compiled(circuit).pair(Cases(up, 1 - up))
        table = truth >> states & 1
        assert holds.tolist() == table.tolist() == (1 - fails).tolist()
        if arity < 4 or truth % 17 == 0:
            assert bdd.size == fewest_nodes(table, order)


def test_misuse_is_an_error_and_not_a_crash():
    logic = _kernel.Logic(2)
    with pytest.raises(ValueError, match="after its gate"):
        logic.add_at_least(1, [100])
    with pytest.raises(ValueError, match="each argument once"):
        _kernel.Race(logic, [("bad", [0, 0])])
    with pytest.raises(ValueError, match="out of range"):
        Compiled(_kernel.Circuit(2)).pair(Cases(np.ones((1, 1)), np.zeros((1, 1))))


def test_the_stub_names_what_the_kernel_has():
    stub = ast.parse((Path(_kernel.__file__).parent / "_kernel.pyi").read_text("utf-8"))

    def declared(node):
        definitions = ast.FunctionDef | ast.ClassDef
        return {each.name: each for each in node.body if isinstance(each, definitions)}

    assert set(declared(stub)) == {name for name in dir(_kernel) if not name.startswith("_")}
    for name, node in declared(stub).items():
        if isinstance(node, ast.ClassDef):
            assert all(hasattr(getattr(_kernel, name), member) for member in declared(node))
