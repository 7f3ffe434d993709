"""The minimal failure sequences of the standby features, with probabilities by quadrature."""

from crossing.features import TIME, USUAL
from scipy import integrate, stats


def _life(rate):
    return stats.expon(scale=1 / rate)


def _over_first(first, chance):
    return integrate.quad(lambda time: first.pdf(time) * chance(time), 0, TIME)[0]


def _in_turn(unit, cold_spare):
    return _over_first(unit, lambda time: cold_spare.cdf(TIME - time))


def _in_order(first, second):
    return _over_first(first, lambda time: second.cdf(TIME) - second.cdf(time))


def minimal(feature):
    a, b, d = _life(USUAL), _life(7e-4), _life(9e-4)
    return {
        # The switching can fail on demand, so no longer sequence that holds `a` is minimal.
        "Standby, constant rates": {"a": 0.05 * a.cdf(TIME)},
        "Standby, other laws": {"a b": _in_turn(a, stats.gamma(2, scale=400))},
        "Standby, a block also used outside": {
            "a b": _in_turn(a, b),
            "a d": _in_order(a, d),
            "d a": _in_order(d, a),
        },
    }[feature]
