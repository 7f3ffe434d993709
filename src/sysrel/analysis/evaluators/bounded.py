"""The probability if the limits allow it, and guaranteed bounds if they do not."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sysrel import budget
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.distributions.elementary import Fixed
from sysrel.engine.compiled import Compiled
from sysrel.errors import LimitError
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair

_SHARE_FOR_COMPILING = 0.65
_SHARE_FOR_EVALUATING = 0.9
_SECONDS_WITH_NO_LIMIT = 10.0
_FEWEST_SECONDS = 0.5
_ROUNDS_OF_A_FIXED_EFFORT = 7

FROM_BOUNDS = say(
    "The exact work was far from its end, so the figures come from guaranteed bounds that agree "
    "to 8 digits."
)

Columns = tuple[list[float], list[float]]


def pair_or_bounds(inputs: Inputs, times: list[float]) -> tuple[Columns | None, Columns]:
    """R and Q, or None if a limit stopped the work; and a low and a high bound on Q.

    Where R and Q come with bounds that are apart, those agree to 1e-8.
    """
    inputs.require_data()  # An error, whatever the limits.
    try:
        with budget.share_of_time(_SHARE_FOR_COMPILING):
            form = inputs.form
            if not isinstance(form, Compiled):
                curves = inputs.curves
                table = curves.in_pieces(
                    lambda some: form.pair_with_bounds(curves.cases(some)), np.array(times)
                )
                works, fails, low, high = table.tolist()
                return (works, fails), (low, high)
        with budget.share_of_time(_SHARE_FOR_EVALUATING):
            pair = _exact(inputs, form, times)
        return pair, (pair[1], pair[1])
    except LimitError as error:
        stopped_by = error.with_traceback(None)
    return _bounds(inputs, np.array(times), stopped_by)


def upper_bounds(inputs: Inputs, times: Array) -> Array:
    """Rows that R and Q do not pass: they themselves if that is within reach, and otherwise the
    bounds that a fixed effort gives."""
    from sysrel.engine.bracketed import AGREEMENT

    least, most = np.zeros((2, len(times))), np.ones((2, len(times)))
    with budget.share_of_time(_SHARE_FOR_COMPILING), suppress(LimitError):
        if isinstance(inputs.form, Compiled):
            return np.array(inputs.pair(times))
    with budget.share_of_time(_SHARE_FOR_EVALUATING), suppress(LimitError):
        for low, high in islice(_tightening(inputs, times), _ROUNDS_OF_A_FIXED_EFFORT):
            least, most = np.maximum(least, low), np.minimum(most, high)
            if (most <= least * (1 + AGREEMENT)).all():
                break
    return most


def _exact(inputs: Inputs, compiled: Compiled, times: list[float]) -> Columns:
    distributions = [each for _, each, _ in inputs.variables if type(each) is Fixed]
    if len(distributions) < len(inputs.variables):
        compiled.require_time(len(times))
        works, fails = inputs.pair(np.array(times))
        return works.tolist(), fails.tolist()
    pair = compiled.one_pair([(each.reliability, each.unreliability) for each in distributions])
    return [pair[0]] * len(times), [pair[1]] * len(times)


def _bounds(inputs: Inputs, times: Array, stopped_by: LimitError) -> tuple[Columns | None, Columns]:
    from sysrel.engine.bracketed import AGREEMENT, ROUNDING

    budget.explain(f"{stopped_by}; giving bounds")
    left = budget.current().seconds_left()
    seconds = _SECONDS_WITH_NO_LIMIT if math.isinf(left) else max(left, _FEWEST_SECONDS)
    low, high = np.zeros((2, len(times))), np.ones((2, len(times)))
    pair = None
    with (
        budget.using(budget.current()._replace(deadline=time.monotonic() + seconds)),
        suppress(LimitError),
    ):
        for least, most in _tightening(inputs, times):
            low = np.maximum(low, least * (1 - ROUNDING))
            high = np.minimum(high, most * (1 + ROUNDING))
            if (high <= low * (1 + AGREEMENT)).all():
                works, fails = ((low + high) / 2).tolist()
                pair = works, fails
                break
    if not low[1].any() and (high[1] == 1).all():
        raise stopped_by
    return pair, (low[1].tolist(), high[1].tolist())


def _tightening(inputs: Inputs, times: Array) -> Iterator[Pair]:
    """Low and high bounds, each with a row for R and one for Q."""
    from sysrel.engine.bounds import Bounds
    from sysrel.engine.envelope import envelope

    compiler, curves = inputs.compiler, inputs.curves
    logic = compiler.simplified(inputs.logic)

    def pair_of(form: Compiled) -> Array:
        return curves.in_pieces(lambda some: np.array(form.pair(curves.cases(some))), times)

    least, most = curves.in_pieces(
        lambda some: np.array(envelope(logic, curves.cases(some))), times
    )
    yield np.array([np.zeros_like(least), least]), np.array([np.ones_like(most), most])
    bounds = Bounds(compiler.methods, compiler.assemble(inputs.logic, lambda _: None), logic)
    for bracket in bounds.tightening(curves.cases(times.max(keepdims=True))):
        worse, better = pair_of(bracket.worse), pair_of(bracket.better)
        yield np.array([worse[0], better[1]]), np.array([better[0], worse[1]])
