"""The sum of disjoint products, for success logic and for fault trees."""

import math
from collections.abc import Iterator

from sysrel.analysis.causes.sets import MinimalSets, spell_count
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
)
from sysrel.analysis.explain.products import (
    Product,
    TooManyProductsError,
    absorbed,
    literals,
    multiplied_out,
    opposite,
)
from sysrel.analysis.explain.subject import Subject, symbol, too_large
from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.model.structure import Structure
from sysrel.results.table import Cell, Table

_MOST_TERMS = 1000
_MOST_TERMS_AT_A_STEP = 40


def disjoint_products(subject: Subject, fault: bool | None) -> Working:
    """With `fault` the products say when the system has failed; by default, for a fault tree."""
    if fault is None:
        fault = bool(getattr(subject.study.structure, "fault", False))
    notation = _Notation(subject, fault)
    terms = _products(subject, fault)
    words = subject.words
    lead = words.either(
        say(
            "In a product, x means that block x works, and ~x that it has failed. As a sum of "
            "products, the system works when"
        ),
        say(
            "In a product, x means that block x has not failed {mode}, and ~x that it has. As a "
            "sum of products, the system has not failed {mode} when",
            mode=words.mode,
        ),
    )
    if fault:
        lead = words.either(
            say(
                "In a product, x means that block x has failed, and ~x that it works. As a sum of "
                "products, the system has failed when"
            ),
            say(
                "In a product, x means that block x has failed {mode}, and ~x that it has not. As "
                "a sum of products, the system has failed {mode} when",
                mode=words.mode,
            ),
        )
    parts: list[Part] = [
        lead,
        Equation([notation.sum(terms)]),
        say(
            "Each term in turn makes the later ones disjoint from it. A later term is kept if the "
            "two "
            "conflict already; otherwise it is split over the literals x, y, ... that it lacks, "
            "into "
            "~x, x ~y, ... times itself. Then x + x y = x and x y + ~x y = y simplify the later "
            "terms."
        ),
    ]
    turn = 0
    while turn < len(terms) - 1:
        checkpoint(say("making products disjoint"))
        term, later = terms[turn], terms[turn + 1 :]
        turn += 1
        pieces = [piece for each in later for piece in _apart(term, each)]
        if turn + len(pieces) > _MOST_TERMS:
            raise too_large(
                say("the sum passes {count:,} terms", count=turn + len(pieces)),
                f"{_MOST_TERMS:,}",
                _flip(fault),
            )
        if pieces == later:
            continue
        terms[turn:] = _simplified(pieces)
        parts.append(
            Heading(
                say(
                    "Disjoint from term {number}, {term}",
                    number=turn,
                    term=plain(notation.product(term)),
                )
            )
        )
        if len(pieces) > _MOST_TERMS_AT_A_STEP:
            parts.append(
                say(
                    "The number of later terms goes from {before} to {after}.",
                    before=len(later),
                    after=len(terms) - turn,
                )
            )
        else:
            stages = [pieces] if pieces == terms[turn:] else [pieces, terms[turn:]]
            parts += [say("The later terms become"), Equation(list(map(notation.sum, stages)))]

    letter = words.Q if fault else words.R
    parts.append(Heading(say("The disjoint sum")))
    parts.append(
        say(
            "No two terms can hold together, so {letter} is the sum of their probabilities.",
            letter=letter,
        )
    )
    spelt = [plain(notation.product(term)) for term in terms]
    rows: list[list[Cell]] = [
        [number, text, plain(words.math(notation.formula(term)))]
        for number, (term, text) in enumerate(zip(terms, spelt, strict=True), 1)
    ]
    columns = [say("Term"), say("Product"), say("Probability")]
    data = {"count": len(terms), "terms": spelt, "fault": fault}
    if not subject.has_numbers:
        parts.append(Table("", columns, rows))
        return Working(say("Sum of disjoint products"), parts, None, data)
    values = [notation.probability(term) for term in terms]
    rows = [[*row, value] for row, value in zip(rows, values, strict=True)]
    total = math.fsum(values)
    parts.append(Table("", [*columns, say("Value")], rows))
    parts.append(Equation([[Symbol(letter)], [total]]))
    # The method gives one side only.
    chance = Chance(math.nan, total) if fault else Chance(total, math.nan)
    return Working(say("Sum of disjoint products"), parts, chance, data)


def _products(subject: Subject, fault: bool) -> list[Product]:
    """In the order of the user's writing. A network has none, so its shortest come first."""
    numbers: dict[Structure, int] = {block: i for i, block in enumerate(subject.blocks)}
    subject.require_small()
    try:
        if not subject.has_network:
            return list(multiplied_out(subject.structure, numbers, _MOST_TERMS, works=not fault))
    except TooManyProductsError:
        pass
    subject.compile_briefly()
    sets = MinimalSets(subject.point, "cut" if fault else "path", prime_implicants=True)
    if sets.count > _MOST_TERMS:
        raise too_large(
            say("the sum starts with {count} terms", count=spell_count(sets.count)),
            f"{_MOST_TERMS:,}",
            _flip(fault),
        )
    bits = {block.name: 1 << 2 * i + fault for i, block in enumerate(subject.blocks)}
    return [
        sum(map(bits.__getitem__, blocks)) | opposite(sum(map(bits.__getitem__, negated)))
        for blocks, _, negated in sorted(sets, key=lambda each: (len(each[0] + each[2]), each[0]))
    ]


def _flip(fault: bool) -> str:
    return say("try {$success}") if fault else say("try {$fault}")


def _apart(term: Product, later: Product) -> Iterator[Product]:
    """Disjoint products that hold when `later` does and `term` does not."""
    if opposite(term) & later:
        yield later
        return
    for literal in literals(term & ~later):
        yield later | opposite(literal)
        later |= literal


def _simplified(terms: list[Product]) -> list[Product]:
    while True:
        terms = absorbed(terms)
        left, merged = set(terms), []
        for term in terms:
            if term not in left:
                continue
            left.remove(term)
            for literal in literals(term):
                if (twin := term ^ literal | opposite(literal)) in left:
                    left.remove(twin)
                    term ^= literal
                    break
            merged.append(term)
        if merged == terms:
            return terms
        terms = merged


class _Notation:
    def __init__(self, subject: Subject, fault: bool) -> None:
        self._subject, self._fault = subject, fault

    def _states(self, term: Product) -> list[tuple[Structure, bool]]:
        places = [literal.bit_length() - 1 for literal in literals(term)]
        return [(self._subject.blocks[place // 2], place % 2 == 0) for place in places]

    def product(self, term: Product) -> Math:
        factors: list[Math] = [
            [*["~"][: works == self._fault], Symbol("", symbol(block).name)]
            for block, works in self._states(term)
        ]
        return joined(" ", factors, empty=1)

    def sum(self, terms: list[Product]) -> Math:
        return joined(" + ", map(self.product, terms))

    def formula(self, term: Product) -> Math:
        return joined(" ", ([symbol(*state)] for state in self._states(term)), empty=1)

    def probability(self, term: Product) -> float:
        chances = self._subject.chances
        return math.prod((chances[b][not works] for b, works in self._states(term)), start=1.0)
