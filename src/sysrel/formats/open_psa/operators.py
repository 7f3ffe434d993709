"""The operations of Open-PSA's expressions, and the shape of their arguments."""

from collections.abc import Collection
from functools import reduce

from sysrel.errors import ModelError
from sysrel.formats.open_psa.deviates import ARGUMENT_COUNTS
from sysrel.formats.open_psa.documents import content_of
from sysrel.formats.xml_tree import Element
from sysrel.messages import say, say_count
from sysrel.parameters.formula import apply
from sysrel.parameters.quoting import either

SAME_NAME = (
    *("neg", "abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "mod", "pow"),
    *(
        "sin",
        "sinh",
        "tan",
        "tanh",
        "sqrt",
        "ceil",
        "floor",
        "min",
        "max",
        "eq",
        "lt",
        "leq",
        "ite",
    ),
)
"""The operations that Open-PSA and sysrel spell alike."""
BUILT_INS = {
    "exponential": "exponential",
    "GLM": "glm",
    "Weibull": "weibull",
    "periodic-test": "periodic_test",
}
CHAINED = ("add", "sub", "mul", "div")
_COMPOSED = ("mean", "and", "or", "not", "df", "gt", "geq", "switch")
DEVIATES = (*ARGUMENT_COUNTS, "histogram")
BUILT_IN_TAGS = {tag.lower(): operation for tag, operation in BUILT_INS.items()}
OPERATORS = (*SAME_NAME, *BUILT_IN_TAGS, *CHAINED, *_COMPOSED, *DEVIATES)
TESTS = ("test-initiating-event", "test-functional-event")
REFUSED = ("extern-function", *TESTS)
_ALIKE = ("add", "sub", "min", "max", "mean", "neg", "abs", "uniform-deviate", "normal-deviate")
COMPARISONS = ("eq", "df", "lt", "leq", "gt", "geq")


def places_with_unit(tag: str, count: int) -> range | list[int]:
    """The arguments that must be in one unit, which but for a comparison is the result's too."""
    if tag in _ALIKE or tag in COMPARISONS or tag == "mod":
        return range(count)
    if tag == "switch":
        return [*range(1, count - 1, 2), count - 1]
    if tag == "histogram":
        return [0, *range(1, count, 2)]
    if tag == "lognormal-deviate":
        return range(count == 3)
    return range(1, count) if tag in ("ite", "gamma-deviate") else range(0)


def operands_of(tag: str, element: Element) -> list[Element]:
    """The arguments, with the pairs of a switch or a histogram laid out flat."""
    children = content_of(element)
    if not children:
        raise ModelError(say("<{tag}> has no arguments; give it some", tag=element.tag))
    if tag not in ("switch", "histogram"):
        return children
    pair_tag, lone = ("case", -1) if tag == "switch" else ("bin", 0)
    single = children.pop(lone)
    if any(each.tag != pair_tag or len(each) != 2 for each in children):
        raise ModelError(
            say(
                "<{tag}> is malformed; give each <{pair_tag}> two expressions",
                tag=tag,
                pair_tag=pair_tag,
            )
        )
    pairs = [part for each in children for part in each]
    return [*pairs, single] if tag == "switch" else [single, *pairs]


def composed(tag: str, numbers: list[float]) -> float:
    """The operations that are written in terms of others."""
    if tag == "mean":
        return reduce(lambda left, right: left + right, numbers) / len(numbers)
    if tag == "switch":
        value = numbers[-1]
        for place in range(len(numbers) - 3, -1, -2):
            value = apply("ite", numbers[place], numbers[place + 1], value)
        return value
    if tag in ("and", "or"):
        truths = [apply("ite", number, 1.0, 0.0) for number in numbers]
        return apply("min" if tag == "and" else "max", *truths)
    check_argument_count(tag, len(numbers), [1 if tag == "not" else 2])
    if tag in ("gt", "geq"):
        return apply("lt" if tag == "gt" else "leq", *reversed(numbers))
    return apply("eq", numbers[0] if tag == "not" else apply("eq", *numbers), 0.0)


def check_argument_count(tag: str, count: int, allowed: Collection[int]) -> None:
    if count not in allowed:
        raise ModelError(
            say_count(
                "<{tag}> has {count} argument; give it {wanted}",
                "<{tag}> has {count} arguments; give it {wanted}",
                count,
                tag=tag,
                wanted=either(map(str, allowed)),
            )
        )
