"""The exact probability if the limits allow it, and guaranteed bounds if they do not."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress

from sysrel import budget
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.distributions.elementary import Fixed
from sysrel.engine.compiled import Compiled
from sysrel.errors import LimitError
from sysrel.late import np
from sysrel.numerics.arrays import Array, Pair

_SHARE_FOR_COMPILING = 0.65
_SHARE_FOR_EVALUATING = 0.9
_SECONDS_WITH_NO_LIMIT = 10.0
_FEWEST_SECONDS = 0.5
# Rounding in a sum of products of probabilities stays far below this.
_ROUNDING = 1e-11


Columns = tuple[list[float], list[float]]


def pair_or_bounds(inputs: Inputs, times: list[float]) -> tuple[Columns | None, Columns]:
    """R and Q, or None if a limit stopped the exact work; and a low and a high bound on Q."""
    inputs.require_data()  # An error, whatever the limits.
    try:
        with budget.share_of_time(_SHARE_FOR_COMPILING):
            _ = inputs.compiled
        with budget.share_of_time(_SHARE_FOR_EVALUATING):
            pair = _exact(inputs, times)
        return pair, (pair[1], pair[1])
    except LimitError as error:
        stopped_by = error.with_traceback(None)
    return None, _bounds(inputs, np.array(times), stopped_by)


def _exact(inputs: Inputs, times: list[float]) -> Columns:
    distributions = [each for _, each, _ in inputs.variables if type(each) is Fixed]
    if len(distributions) < len(inputs.variables):
        inputs.compiled.require_time(len(times))
        works, fails = inputs.pair(np.array(times))
        return works.tolist(), fails.tolist()
    pair = inputs.compiled.one_pair(
        [(each.reliability, each.unreliability) for each in distributions]
    )
    return [pair[0]] * len(times), [pair[1]] * len(times)


def _bounds(inputs: Inputs, times: Array, stopped_by: LimitError) -> Columns:
    budget.explain(f"{stopped_by}; giving bounds")
    left = budget.current().seconds_left()
    seconds = _SECONDS_WITH_NO_LIMIT if math.isinf(left) else max(left, _FEWEST_SECONDS)
    low, high = np.zeros_like(times), np.ones_like(times)
    with (
        budget.using(budget.current()._replace(deadline=time.monotonic() + seconds)),
        suppress(LimitError),
    ):
        for least, most in _tightening(inputs, times):
            low, high = (
                np.maximum(low, least * (1 - _ROUNDING)),
                np.minimum(high, most * (1 + _ROUNDING)),
            )
            if (high <= low * (1 + 10 * _ROUNDING)).all():
                break
    if not low.any() and (high == 1).all():
        raise stopped_by
    return low.tolist(), high.tolist()


def _tightening(inputs: Inputs, times: Array) -> Iterator[Pair]:
    from sysrel.engine.bounds import tightening_bounds
    from sysrel.engine.envelope import envelope

    curves, logic = inputs.curves, inputs.compiler.simplified(inputs.logic)

    def unreliability(form: Compiled) -> Array:
        return curves.in_pieces(lambda some: form.pair(curves.cases(some))[1], times)

    least, most = curves.in_pieces(
        lambda some: np.array(envelope(logic, curves.cases(some))), times
    )
    yield least, most
    guide = curves.cases(times.max(keepdims=True))
    for worse, better in tightening_bounds(inputs.compiler, inputs.logic, guide):
        yield unreliability(better), unreliability(worse)
