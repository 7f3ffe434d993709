"""Numbers and blocks' distributions as Open-PSA expressions."""

import math
from collections.abc import Callable

from lxml.etree import SubElement

from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import unscaled
from sysrel.distributions.elementary import Exponential, Fixed
from sysrel.distributions.piecewise import PiecewiseHazard
from sysrel.distributions.time_formula import Curve
from sysrel.distributions.weibull import Weibull
from sysrel.errors import UnsupportedError
from sysrel.formats.limits import MOST_MENTIONS
from sysrel.formats.open_psa.operators import BUILT_INS
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.parameters.formula import TIME, Foreign, Formula, apply
from sysrel.parameters.keys import differs
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import unfollowed

_TAGS = {operation: tag for tag, operation in BUILT_INS.items()}


def probability_of(block: Block) -> float | str:
    """The chance that the block is failed, in terms of `TIME`; or what Open-PSA cannot hold."""
    if not isinstance(block.life, Distribution):
        return say("state graphs")
    life, test = unscaled(block.life), block.proof_test
    if block.is_three_state:
        return say("three-state elements")
    if block.duty is not None:
        return say("duty cycles")
    if test is not None:
        is_simple = not differs(test.coverage, 1) and not differs(block.diagnostic_coverage, 0)
        if not isinstance(life, Exponential) or block.repair is not None or not is_simple:
            return say("proof tests with coverage, repair or ageing")
        first = test.interval if test.first is None else test.first
        return apply("periodic_test", life.rate, test.interval, first, TIME)
    if block.repair is not None:
        if not isinstance(life, Exponential) or not isinstance(block.repair, Exponential):
            return say("repair at rates that are not constant")
        return apply("glm", 0.0, life.rate, block.repair.rate, TIME)
    if isinstance(life, Fixed):
        return life.unreliability
    if isinstance(life, Exponential):
        return apply("exponential", life.rate, TIME)
    if isinstance(life, Weibull):
        return apply("weibull", life.scale, life.shape, life.location, TIME)
    if isinstance(life, PiecewiseHazard):
        total = 0.0
        for (start, rate), end in zip(life.points, (*life.breakpoints(), None), strict=True):
            reached = TIME if end is None else apply("min", TIME, end)
            total = total + rate * apply("max", reached - start, 0.0)
        return apply("exponential", 1.0, total)
    return (
        life.formula()
        if isinstance(life, Curve)
        else say("the {name} law", name=type(life).__name__)
    )


class ExpressionWriter:
    """`hours` is the length of the model's unit of time, in which its numbers stay."""

    def __init__(self, hours: float, name_of: Callable[[Parameter], str]) -> None:
        self._hours, self._name_of = hours, name_of
        self._elements = 0

    def append(self, holder: Element, number: float) -> None:
        pending = [(holder, number)]
        while pending:
            parent, number = pending.pop()
            self._elements += 1
            if self._elements > MOST_MENTIONS:
                raise UnsupportedError(say("a formula is too long to write; name its parts"))
            if not isinstance(number, Formula):
                SubElement(parent, "float", value=repr(float(number)))
            elif isinstance(number, Parameter):
                SubElement(parent, "parameter", name=self._name_of(number))
            elif isinstance(number, Foreign):
                raise unfollowed(number)
            elif number.operation == "time":
                if self._hours != 1:
                    parent = SubElement(parent, "div")
                    pending.append((parent, self._hours))
                SubElement(parent, "system-mission-time")
            else:
                tag, operands = _in_standard_terms(number)
                element = SubElement(parent, _TAGS.get(tag, tag))
                pending += [(element, operand) for operand in reversed(operands)]

    def append_definition(self, holder: Element, parameter: Parameter) -> None:
        mean, spread = parameter.operands[0], parameter.uncertainty
        if spread is None:
            self.append(holder, mean)
        elif spread.law == "histogram":
            histogram = SubElement(holder, "histogram")
            self.append(histogram, spread.edges[0])
            for edge, weight in zip(spread.edges[1:], spread.weights, strict=True):
                element = SubElement(histogram, "bin")
                self.append(element, edge)
                self.append(element, weight / math.fsum(spread.weights))
        else:
            arguments = {
                "lognormal": (mean, spread.error_factor, 0.95),
                "normal": (mean, spread.sd),
                "gamma": (spread.shape, mean / spread.shape),
                "uniform": (spread.low, spread.high),
                "beta": (spread.alpha, spread.beta),
            }
            element = SubElement(holder, f"{spread.law}-deviate")
            for argument in arguments[spread.law]:
                self.append(element, argument)


def _in_standard_terms(formula: Formula) -> tuple[str, tuple[float, ...]]:
    operation, first = formula.operation, formula.operands[0]
    if operation == "complement":
        return "sub", (1.0, first)
    if operation == "neg" and isinstance(first, Formula) and first.operation == "expm1":
        return "sub", (1.0, apply("exp", *first.operands))
    if operation == "expm1":
        return "neg", (1.0 - apply("exp", first),)
    if operation == "log1p":
        # log(1 + x) * x / ((1 + x) - 1) keeps the digits that rounding 1 + x loses.
        total = 1.0 + first
        return "ite", (apply("eq", total, 1.0), first, apply("log", total) * first / (total - 1.0))
    if operation == "share":
        total = first + formula.operands[1]
        return "ite", (apply("eq", total, 0.0), 0.5, first / total)
    return operation, formula.operands
