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


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": _numpy("add"),
    "sub": _numpy("subtract"),
    "mul": _numpy("multiply"),
    "div": _numpy("divide"),
    "pow": _numpy("power"),
    "neg": _numpy("negative"),
    "complement": _complement,
    "share": _share,
    "exp": _numpy("exp"),
    "expm1": _numpy("expm1"),
    "log": _numpy("log"),
    "log1p": _numpy("log1p"),
    "log10": _numpy("log10"),
    "sqrt": _numpy("sqrt"),
    "abs": _numpy("abs"),
    "ceil": _numpy("ceil"),
    "floor": _numpy("floor"),
    "mod": _numpy("fmod"),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "sin": _numpy("sin"),
    "cos": _numpy("cos"),
    "tan": _numpy("tan"),
    "asin": _numpy("arcsin"),
    "acos": _numpy("arccos"),
    "atan": _numpy("arctan"),
    "sinh": _numpy("sinh"),
    "cosh": _numpy("cosh"),
    "tanh": _numpy("tanh"),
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
