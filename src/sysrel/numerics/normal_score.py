"""The inverse of the normal distribution, by Wichura's algorithm AS 241.

SciPy has it, but takes longer to load than 10,000 draws of a large fault tree take to evaluate.
"""

import numpy as np

from sysrel.numerics.arrays import Array

# The numerator's and the denominator's coefficient of each power, the highest first.
_MIDDLE = (
    (2509.0809287301227, 5226.495278852854),
    (33430.57558358813, 28729.085735721943),
    (67265.7709270087, 39307.89580009271),
    (45921.95393154987, 21213.794301586597),
    (13731.69376550946, 5394.196021424751),
    (1971.5909503065513, 687.1870074920579),
    (133.14166789178438, 42.31333070160091),
    (3.3871328727963665, 1.0),
)
_TAIL = (
    (7.745450142783414e-4, 1.0507500716444169e-9),
    (0.022723844989269184, 5.475938084995345e-4),
    (0.2417807251774506, 0.015198666563616457),
    (1.2704582524523684, 0.14810397642748008),
    (3.6478483247632045, 0.6897673349851),
    (5.769497221460691, 1.6763848301838038),
    (4.630337846156546, 2.053191626637759),
    (1.4234371107496835, 1.0),
)
_MIDDLE_REACH, _SMALLEST_TAIL = 0.425, 1.4e-11


def normal_score(levels: Array) -> Array:
    """The standard normal value below which lies each probability."""
    offset = np.atleast_1d(levels - 0.5)
    scores = _ratio(_MIDDLE, _MIDDLE_REACH**2 - offset * offset) * offset
    outer = np.nonzero(np.abs(offset) > _MIDDLE_REACH)
    chosen = np.atleast_1d(levels)[outer]
    tails = np.minimum(chosen, 1 - chosen)
    if (tails < _SMALLEST_TAIL).any():
        from scipy.special import ndtri

        return np.asarray(ndtri(levels))
    scores[outer] = np.copysign(_ratio(_TAIL, np.sqrt(-np.log(tails)) - 1.6), offset[outer])
    return scores.reshape(np.shape(levels))


def _ratio(coefficients: tuple[tuple[float, float], ...], x: Array) -> Array:
    above, below = (np.full_like(x, first) for first in coefficients[0])
    for upper, lower in coefficients[1:]:
        above *= x
        above += upper
        below *= x
        below += lower
    return above / below
