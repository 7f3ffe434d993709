"""Whether the order in which dependents are listed changes the answer."""

from itertools import islice

import numpy as np

from sysrel.errors import NoExactMethodError, listing
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.solvers.dynamic_trees.chains import chain_of
from sysrel.solvers.dynamic_trees.curves import Curves
from sysrel.solvers.dynamic_trees.races import other_orders, racing_dependents
from sysrel.solvers.dynamic_trees.reductions import simplified
from sysrel.solvers.dynamic_trees.tree import Tree

_MOST_ORDERS = 12
_MOST_STATES = 5000
_ROUNDING = 1e-8


def order_note(tree: Tree, curves: Curves) -> str | None:
    if not (racing := racing_dependents(small := simplified(tree))):
        return None
    named = (tree.nodes[each].origin for each in sorted(racing_dependents(tree)))
    names = listing(name for each in named if (name := getattr(each, "name", None)))
    orders = list(islice(other_orders(small, racing), _MOST_ORDERS + 1))
    try:
        chain_of(small, _MOST_STATES)  # It refuses a tree that is too large to solve many times.
        own = np.array(curves.of(small).pair(times := _typical_times(small)))
        for other in orders[:_MOST_ORDERS]:
            if not np.allclose(curves.of(other).pair(times), own, rtol=_ROUNDING, atol=1e-150):
                return say(
                    "Dependents fail in the order in which they are listed, and another order "
                    "gives another answer. Check the order of {names}.",
                    names=names or say("the dependencies"),
                )
        if len(orders) <= _MOST_ORDERS:
            return None
    except NoExactMethodError:
        pass
    return say(
        "Dependents fail in the order in which they are listed, and another order may give "
        "another answer. Check the order of {names}.",
        names=names or say("the dependencies"),
    )


def _typical_times(tree: Tree) -> Array:
    """The shortest and the longest of the events' lives."""
    lives = {life for node in tree.nodes for life in (node.life, node.waiting) if life}
    times = [time for each in lives if (time := each.time_at(np.ones(1))[0]) < np.inf]
    return np.array([min(times, default=0.0), max(times, default=0.0)])
