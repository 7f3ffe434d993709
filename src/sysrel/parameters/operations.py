"""The operations that a formula may use. Each works on NumPy scalars and arrays alike."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from sysrel.late import np


def _numpy(name: str) -> Callable[..., Any]:
    return lambda *operands: getattr(np, name)(*operands)


def _complement(probability: Any) -> Any:
    if not getattr(probability, "ndim", 0) and 0.5 < probability < 1:
        digits = repr(float(probability))[2:]
        scale = 10 ** len(digits)
        return (scale - int(digits)) / scale
    return 1 - probability


def _share(part: Any, rest: Any) -> Any:
    total = part + rest
    return np.where(total == 0, 0.5, part / total)


def _truth(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda left, right: np.where(np.isnan(left + right), np.nan, test(left, right))


def _choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


def _exponential(rate: Any, time: Any) -> Any:
    return np.where((rate < 0) | (time < 0), np.nan, 0.0 - np.expm1(-rate * time))


def _weibull(scale: Any, shape: Any, location: Any, time: Any) -> Any:
    failure = 0.0 - np.expm1(-((np.maximum(time - location, 0.0) / scale) ** shape))
    return np.where((scale > 0) & (shape > 0), failure, np.nan)


def _glm(on_demand: Any, rate: Any, repair_rate: Any, time: Any) -> Any:
    total = rate + repair_rate
    settled = np.where(total == 0, 0.0, rate / total) * -np.expm1(-total * time)
    is_sound = (rate >= 0) & (repair_rate >= 0) & (on_demand >= 0) & (on_demand <= 1)
    return np.where(is_sound, settled + on_demand * np.exp(-total * time), np.nan)


def _periodic_test(*arguments: Any) -> Any:
    from sysrel.parameters.periodic_test import unavailability

    return unavailability(*arguments)


NUMPY_NAMES = {
    "add": "add",
    "sub": "subtract",
    "mul": "multiply",
    "div": "divide",
    "pow": "power",
    "neg": "negative",
    "abs": "absolute",
    "mod": "fmod",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    **{name: name for name in ("exp", "expm1", "log", "log1p", "log10", "sqrt", "ceil", "floor")},
    **{name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}
"""The operations that are NumPy's ufuncs."""

OPERATIONS: dict[str, Callable[..., Any]] = {
    "complement": _complement,
    "share": _share,
    **{operation: _numpy(name) for operation, name in NUMPY_NAMES.items()},
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "eq": _truth(_numpy("equal")),
    "lt": _truth(_numpy("less")),
    "leq": _truth(_numpy("less_equal")),
    "ite": _choose,
    "exponential": _exponential,
    "weibull": _weibull,
    "glm": _glm,
    "periodic_test": _periodic_test,
}

_OPERAND_COUNTS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("add", "sub", "mul", "div", "pow", "share", "mod"), (2,)),
    **dict.fromkeys(("eq", "lt", "leq", "exponential"), (2,)),
    "ite": (3,),
    "weibull": (4,),
    "glm": (4,),
    "periodic_test": (4, 5, 11),
}


def operand_counts(operation: str) -> tuple[int, ...] | None:
    """How many operands an operation may have; None if any number from one up."""
    return None if operation in ("min", "max") else _OPERAND_COUNTS.get(operation, (1,))
