"""A block as the keys that describe it."""

import dataclasses
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import (
    Exponential,
    Fixed,
    PiecewiseHazard,
    ScaledHazard,
    Weibull,
)
from sysrel.distributions.time_formula import Curve
from sysrel.errors import UnsupportedError
from sysrel.formats.model_file.distributions import DISTRIBUTIONS, distribution_class
from sysrel.formats.model_file.number_text import NumberWriter
from sysrel.formats.names import listed
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.state_graph import StateGraph
from sysrel.parameters.formula import Formula, complement

_DUTY_KEYS = ("duty", "off_rate", "cycle_rate", "failure_per_cycle")


def differs(number: float, default: float) -> bool:
    """Whether a number must be written: a parameter must, even while it equals the default."""
    return isinstance(getattr(number, "source", number), Formula) or number != default


def described(item: Any) -> dict[str, Any]:
    keys: dict[str, Any] = {"label": item.label} if item.label else {}
    return keys | ({"attributes": dict(item.attributes)} if item.attributes else {})


def block_keys(block: Block, number: NumberWriter, *, as_failure: bool = False) -> dict[str, Any]:
    """With `as_failure`, a fixed probability is given as an unreliability where either would do."""
    keys: dict[str, Any] = {}
    life = unscaled(block.life) if isinstance(block.life, Distribution) else block.life
    if isinstance(life, Fixed):
        sides = {"reliability": life.reliability, "unreliability": life.unreliability}
        keys |= _one_of_pair(sides, number, second_first=as_failure, may_give_both=False)
    elif isinstance(life, Curve):
        keys["unreliability"] = number(life.formula())
    elif isinstance(life, StateGraph):
        keys["markov"] = _state_graph(life, number)
    elif life is not None:
        keys |= _timed(block, life, ("rate", "mttf", "life"), number)
    if block.repair is not None:
        keys |= _timed(block, block.repair, ("repair_rate", "mttr", "repair"), number)
    if (test := block.proof_test) is not None:
        keys["proof_test"] = {"interval": number(test.interval)}
        if test.first is not None:
            keys["proof_test"]["first"] = number(test.first)
        if differs(test.coverage, 1):
            keys["proof_test"]["coverage"] = number(test.coverage)
    if differs(block.diagnostic_coverage, 0):
        keys["diagnostic_coverage"] = number(block.diagnostic_coverage)
    if isinstance(block.dormant, Distribution):
        keys |= _timed(block, block.dormant, ("dormant_rate", "", "dormant"), number)
    elif block.dormant:
        keys["dormant"] = block.dormant
    if (duty := block.duty) is not None:
        values = duty.share, duty.off_rate, duty.cycle_rate, duty.failure_per_cycle
        has_cycles = differs(values[2], 0) or differs(values[3], 0)
        wanted = True, differs(duty.off_rate, 0), has_cycles, has_cycles
        keys |= {k: number(v) for k, v, w in zip(_DUTY_KEYS, values, wanted, strict=True) if w}
    if block.short_fraction is not None and block.open_fraction is not None:
        modes = {"short_fraction": block.short_fraction, "open_fraction": block.open_fraction}
        keys |= _one_of_pair(modes, number, second_first=False, may_give_both=True)
    return keys | described(block)


def _one_of_pair(
    pair: dict[str, float], number: NumberWriter, *, second_first: bool, may_give_both: bool
) -> dict[str, Any]:
    """Of two numbers that add up to 1, the one that the other follows from."""
    items = list(pair.items())[:: -1 if second_first else 1]
    for (key, value), (_, other) in items, items[::-1]:
        if isinstance(other, Formula):
            if other.operation == "complement" and other.operands[0] is value:
                return {key: number(value)}
        elif not isinstance(value, Formula) and complement(value) == other:
            return {key: number(value)}
    kept = items if may_give_both else [min(items, key=lambda item: item[1])]
    return {key: number(value) for key, value in kept}


def unscaled(distribution: Distribution) -> Distribution:
    """The law without a factor on its hazard, where its own arguments can take the factor."""
    if not isinstance(distribution, ScaledHazard):
        return distribution
    inner, factor = unscaled(distribution.distribution), distribution.factor
    if isinstance(inner, Weibull) and factor > 0:
        return dataclasses.replace(inner, scale=inner.scale / factor ** (1 / inner.shape))
    if isinstance(inner, PiecewiseHazard):
        return PiecewiseHazard(tuple((start, rate * factor) for start, rate in inner.points))
    return distribution


def _timed(
    block: Block, distribution: Distribution, keys: tuple[str, str, str], number: NumberWriter
) -> dict[str, Any]:
    rate_key, mean_key, distribution_key = keys
    distribution = unscaled(distribution)
    if isinstance(distribution, Exponential):
        mean = _mean_behind(distribution.rate) if mean_key else None
        return {rate_key: number(distribution.rate)} if mean is None else {mean_key: number(mean)}
    if isinstance(distribution, PiecewiseHazard):
        points = [[number(start), number(rate)] for start, rate in distribution.points]
        return {distribution_key: {"law": "hazard", "points": points}}
    for name in DISTRIBUTIONS:
        if type(distribution) is distribution_class(name):
            given = {
                key: getattr(distribution, key)
                for key in DISTRIBUTIONS[name]
                if hasattr(distribution, key)
            }
            kept = {k: number(v) for k, v in given.items() if k != "location" or differs(v, 0)}
            return {distribution_key: {"law": name, **kept}}
    if isinstance(distribution, ScaledHazard):
        raise UnsupportedError(
            say(
                "the model file cannot hold the law of block '{name}' under an environment's "
                "factor; save the model without the environment applied, which keeps it as a "
                "section",
                name=block.name,
            )
        )
    raise UnsupportedError(
        say(
            "the model file cannot hold the {name} of block '{name2}'; give it one of the laws "
            "{names}",
            name=type(distribution).__name__,
            name2=block.name,
            names=", ".join(DISTRIBUTIONS),
        )
    )


def _mean_behind(rate: float) -> float | None:
    """The mean that a rate was worked out from, if it looks as though it was."""
    if isinstance(rate, Formula):
        is_inverse = rate.operation == "div" and not differs(rate.operands[0], 1)
        return rate.operands[1] if is_inverse else None
    if rate < 1e-300 or float(f"{rate:.10g}") == rate:
        return None
    mean = float(f"{1 / rate:.10g}")
    return mean if 1 / mean == rate else None


def _state_graph(graph: StateGraph, number: NumberWriter) -> dict[str, Any]:
    return {
        "states": [listed(state) for state in graph.states],
        "start": graph.start,
        "up": [listed(state) for state in graph.up],
        "transitions": [[start, end, number(rate)] for start, end, rate in graph.transitions],
    }
