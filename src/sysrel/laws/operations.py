"""The operations that a formula may use. Each works on NumPy scalars and arrays alike."""

from collections.abc import Callable
from typing import Any

import numpy as np


def _complement(probability: Any) -> Any:
    if np.ndim(probability) == 0 and 0.5 < probability < 1:
        digits = repr(float(probability))[2:]
        scale = 10 ** len(digits)
        return (scale - int(digits)) / scale
    return 1 - probability


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "neg": np.negative,
    "complement": _complement,
    "exp": np.exp,
    "log": np.log,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
}
