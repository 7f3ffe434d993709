"""The reliability polynomial: in each block, for blocks all alike, and in time."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sysrel.analysis.causes.sets import MinimalSets
from sysrel.analysis.explain.closed_form import ClosedForm, exactly
from sysrel.analysis.explain.page import (
    Chance,
    Equation,
    Heading,
    Math,
    Part,
    Symbol,
    Working,
    joined,
    plain,
    raised,
    signed_sum,
)
from sysrel.analysis.explain.subject import Subject, symbol, too_large
from sysrel.engine.algebra import expand
from sysrel.messages import say

_MOST_TERMS = 2000
_MOST_PATHS_WRITTEN = 16
_Term = tuple[int, list[int]]
"""A coefficient, and the numbers of the blocks whose R it multiplies."""


def polynomial(subject: Subject) -> Working:
    compiled, count = subject.compile_briefly(), len(subject.blocks)
    alike = expand(compiled, [1] * count, count + 1)
    if alike is None:
        raise too_large(
            say(
                "the polynomial of {count} blocks, with up to 2^{count} terms, comes from a "
                "decision diagram of {nodes:,} nodes",
                count=count,
                nodes=compiled.circuit.node_count,
            ),
            say("a few thousand"),
        )
    either = subject.words.either
    coefficients = [alike.get(power, 0) for power in range(max(alike, default=0) + 1)]
    data: dict[str, Any] = {"text": None, "coefficients": coefficients}
    parts: list[Part] = [
        Heading(either(say("In the blocks' reliabilities"), say("In the blocks' probabilities")))
    ]
    chance = None
    if (terms := _terms(subject)) is None:
        reason = say(
            "it has more than {most:,} terms, of a possible 2^{count}",
            most=_MOST_TERMS,
            count=count,
        )
        data["unavailable"] = {"text": reason}
        parts.append(say("The polynomial is not written out: {reason}.", reason=reason))
    else:
        written = signed_sum((c, _product(subject, numbers)) for c, numbers in terms)
        data["text"] = plain(written)
        sides: list[Math] = [[Symbol("R")], written]
        if subject.has_numbers:
            # The terms cancel, so they are added as fractions.
            works = [exactly(subject.chances[block]) for block in subject.blocks]
            total = sum((c * math.prod(works[i] for i in each) for c, each in terms), Fraction(0))
            chance = Chance(float(total), float(1 - total))
            sides.append([chance.works])
        parts += [*_from_paths(subject), Equation(sides)]

    powers = (
        (c, raised(Symbol("p"), power) if power else []) for power, c in sorted(alike.items())
    )
    parts += [
        Heading(
            either(
                say("With every block alike, of reliability p"),
                say("With every block alike, and N(x) = p"),
            )
        ),
        Equation([[Symbol("R")], signed_sum(powers)]),
    ]
    closed = ClosedForm.of(subject, _MOST_TERMS)
    if closed is not None:
        parts += closed.parts()

    def formulas() -> dict[str, Any]:
        import sympy

        symbols = [sympy.Symbol(f"R_{block.name}") for block in subject.blocks]
        found = {"alike": sympy.Add(*(c * sympy.Symbol("p") ** n for n, c in alike.items()))}
        if terms is not None:
            found["blocks"] = sympy.Add(
                *(sympy.Mul(c, *(symbols[i] for i in each)) for c, each in terms)
            )
        chances = subject.chances
        values = {
            s: chances[b].works for s, b in zip(symbols, subject.blocks, strict=True) if chances
        }
        if closed is not None:
            in_time, rates = closed.formulas()
            found, values = found | in_time, values | rates
        return found | {"values": values}

    return Working(
        either(say("Reliability polynomial"), say("Polynomial")), parts, chance, data, formulas
    )


def _terms(subject: Subject) -> list[_Term] | None:
    count = len(subject.blocks)
    found = expand(subject.study.inputs.bdd, [1 << i for i in range(count)], _MOST_TERMS)
    if found is None:
        return None
    terms = [(c, [i for i in range(count) if bits >> i & 1]) for bits, c in found.items()]
    return sorted(terms, key=lambda term: (len(term[1]), term[1]))


def _product(subject: Subject, numbers: Sequence[int]) -> Math:
    return joined(" ", ([symbol(subject.blocks[i])] for i in numbers)) if numbers else []


def _from_paths(subject: Subject) -> list[Part]:
    mode, letter, _ = subject.words
    rule = say(
        "A block that stands twice is one block, so in multiplying out, {R}(x) {R}(x) becomes "
        "{R}(x).",
        R=letter,
    )
    paths = MinimalSets(subject.point, "path") if subject.study.logic.is_coherent() else None
    if paths is None or not 1 < paths.count <= _MOST_PATHS_WRITTEN:
        return [
            say(
                "Write x & y as {R}(x) {R}(y), ~x as 1 - {R}(x), and x | y as ~(~x & ~y).", R=letter
            ),
            rule,
        ]
    ordered = sorted((len(path.blocks), path.blocks) for path in paths)
    products = [joined(" ", ([Symbol("R", name)] for name in names)) for _, names in ordered]
    factors: list[Math] = [["(", 1, " - ", *product, ")"] for product in products]
    return [
        subject.words.either(
            say("The system works unless every minimal path has failed:"),
            say(
                "The system has not failed {mode} unless some block of each minimal path has:",
                mode=mode,
            ),
        ),
        Equation([[1, " - ", *joined(" ", factors)]]),
        rule,
    ]
