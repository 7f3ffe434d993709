"""Estimates for answers that may need none, so that the simulator loads only when it is used."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from sysrel.errors import ModelError, NoExactMethodError, UnsupportedError
from sysrel.messages import message_of

if TYPE_CHECKING:
    from sysrel.analysis.causes.importance import Importance
    from sysrel.analysis.causes.point import EvaluationPoint
    from sysrel.analysis.causes.sets import MinimalSets
    from sysrel.analysis.study import Study

_T = TypeVar("_T")


def estimate(*arguments: Any, **options: Any) -> Any:
    from sysrel.simulation import estimates

    return estimates.estimate(*arguments, **options)


def importance(
    study: "Study",
    time: float | Iterable[float] | None,
    *,
    fussell_vesely: bool | None = None,
    steady: bool = False,
    mode: str | None = None,
    mean: bool = False,
    estimates: bool = True,
) -> "Importance":
    """Exact if there is a method, and otherwise estimated."""
    from sysrel.analysis.causes.importance import Importance
    from sysrel.analysis.causes.point import check_mean, point_of
    from sysrel.analysis.study import as_times

    def exact(point: "EvaluationPoint") -> Importance:
        if not mean:
            return Importance(point, fussell_vesely=fussell_vesely)
        from sysrel.analysis.mean_importance import MeanImportance

        return MeanImportance(point, fussell_vesely=fussell_vesely)

    def estimated(reason: str) -> Importance:
        from sysrel.simulation.causes.importance import EstimatedImportance
        from sysrel.simulation.causes.sampling import sampled

        found = sampled(study, None if time is None else as_times(time), steady=steady, mean=mean)
        return EstimatedImportance(found, reason, fussell_vesely)

    if mean:
        check_mean(study, time, steady=steady)
    return _best(
        lambda: point_of(study, time, steady=steady, mode=mode, jointly=True),
        exact,
        estimated if estimates and mode is None else None,
    )


def minimal_sets(
    study: "Study",
    kind: Literal["cut", "path"],
    time: float | None,
    *,
    steady: bool = False,
    mode: str | None = None,
    estimates: bool = True,
    **options: Any,
) -> "MinimalSets":
    """With exact probabilities if there is a method, and otherwise with estimates."""
    from sysrel.analysis.causes.point import one_point
    from sysrel.analysis.causes.sets import MinimalSets
    from sysrel.analysis.study import as_times

    def estimated(reason: str) -> MinimalSets:
        from sysrel.simulation.causes.sampling import sampled
        from sysrel.simulation.causes.sets import EstimatedSets

        found = sampled(study, None if time is None else as_times(time), steady=steady)
        return EstimatedSets(found, reason, kind, **options)

    # A census is steered towards failure, so it says little about paths.
    can_estimate = estimates and mode is None and options.get("top") != 0
    can_estimate = can_estimate and (kind == "cut" or study.evaluator.dependence is None)
    return _best(
        lambda: one_point(study, time, steady=steady, mode=mode, jointly=True),
        lambda point: MinimalSets(point, kind, **options),
        estimated if can_estimate else None,
    )


def _best(
    find_point: Callable[[], "EvaluationPoint"],
    exact: Callable[["EvaluationPoint"], _T],
    estimated: Callable[[str], _T] | None,
) -> _T:
    """Where no estimate is to be had either, the exact methods say what they can."""
    point = None
    try:
        point = find_point()
        if estimated is None or not isinstance(point.lacking, UnsupportedError):
            return exact(point)
        lacking = point.lacking
    except NoExactMethodError as error:
        if estimated is None:
            raise
        lacking = error
    cause = lacking.__cause__ if isinstance(lacking.__cause__, UnsupportedError) else lacking
    try:
        return estimated(
            cause.reason if isinstance(cause, NoExactMethodError) else message_of(cause)
        )
    except (UnsupportedError, ModelError) as error:
        from sysrel.analysis.measures.gaps import not_estimated

        if isinstance(error, UnsupportedError):
            error = UnsupportedError(not_estimated(message_of(lacking), message_of(error)))
        if point is None or point.lacking is None:
            raise error from None
        return exact(point._replace(lacking=error))
