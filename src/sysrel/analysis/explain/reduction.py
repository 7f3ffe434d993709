"""Reduction group by group, and pivoting, which serves wherever blocks repeat."""

from collections import Counter

from sysrel.analysis.explain.groups import chance_of, is_vote, worked_out
from sysrel.analysis.explain.page import (
    Chance,
    Equation,
    Heading,
    Math,
    Part,
    Sketch,
    Symbol,
    Working,
)
from sysrel.analysis.explain.pivots import (
    LONGEST_TANGLE,
    best_pivot,
    require_few_pivots,
    require_small,
    too_long,
)
from sysrel.analysis.explain.structures import (
    given,
    independent_parts,
    is_tangled,
    length,
    occurrences,
    repeated_blocks,
    spelled,
)
from sysrel.analysis.explain.subject import Subject, symbol
from sysrel.analysis.explain.tidying import tidied
from sysrel.budget import checkpoint
from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Gate, Structure, fold, negates, walk

_LONGEST_DRAWN, _LONGEST_REDUCED, _MOST_DRAWN = 30, 100, 40


def reduction(subject: Subject) -> Working:
    solver = _Solver(subject)
    solver.parts.append(
        say(
            "Each group that shares no block with the rest is replaced by one block, from the "
            "inside "
            "out. A group in which a block stands twice is solved by pivoting."
        )
    )
    structure = tidied(subject.structure)
    if length(structure) < length(subject.structure) and length(structure) <= LONGEST_TANGLE:
        solver.parts += [
            say("With common blocks taken out, the logic is"),
            Equation([spelled(structure)]),
        ]
    solver.draw("", structure)
    whole = solver.solve(structure, "", in_steps=True)
    return Working(say("Reduction"), solver.parts, whole, {"pivots": solver.pivots})


def pivot(subject: Subject, on: str | None) -> Working:
    solver = _Solver(subject)
    solver.parts.append(
        subject.words.either(
            say(
                "A block x works or it has failed, so R = R(x) R(given that x works) + Q(x) "
                "R(given that "
                "x has failed). This is repeated until each case is series-parallel."
            ),
            say(
                "A block x has failed {mode} or it has not, so N = N(x) N(given that it has not) "
                "+ {Q}(x) N(given that it has). This is repeated until each case is "
                "series-parallel.",
                mode=subject.words.mode,
                Q=subject.words.Q,
            ),
        )
    )
    structure = tidied(subject.structure)
    by_name = {block.name: block for block in subject.blocks}
    if on is not None and on not in by_name:
        raise ModelError(unknown(say("block"), on, by_name))
    independent = independent_parts(structure)
    tangles = sum(is_tangled(part, independent) for part in independent)
    if on is not None:
        whole = solver.pivot(structure, "", by_name[on])
    elif tangles > 1 or not any(isinstance(node, Block) for node in walk(structure)):
        solver.parts.append(say("Groups that share no block are solved apart."))
        whole = solver.solve(structure, "", in_steps=False)
    else:
        whole = solver.pivot(structure, "", best_pivot(structure))
    return Working(say("Pivotal decomposition"), solver.parts, whole, {"pivots": solver.pivots})


class _Solver:
    """Its calls nest once for each pivot, and those are limited. The system has the name ""."""

    def __init__(self, subject: Subject) -> None:
        self.parts: list[Part] = []
        self.pivots: list[str] = []
        self._words = subject.words
        self._chances = dict(subject.chances) if subject.has_numbers else None
        self._taken = {*subject.study.model.diagrams, *(block.name for block in subject.blocks)}
        self._used: set[str] = set()
        self._counts: Counter[str] = Counter()

    def solve(self, structure: Structure, name: str, *, in_steps: bool) -> Chance | None:
        """Without `in_steps`, only the groups that one formula cannot hold get a name."""
        independent, counts = independent_parts(structure), occurrences(structure)
        tangles = [part for part in independent if is_tangled(part, independent)]
        for tangle in tangles:
            require_small(tangle, independent)
        titles = {node.body: node.name for node in walk(structure) if isinstance(node, Diagram)}
        top = structure.body if isinstance(structure, Diagram) else structure

        done: dict[Structure, Structure] = {}

        def with_groups_replaced(node: Structure, parts: list[Structure]) -> Structure:
            return done.get(node, node.with_parts(tuple(parts)) if parts else node)

        def reduce(node: Structure, parts: list[Structure]) -> Structure:
            if not isinstance(node, Gate):
                return parts[0] if parts else node
            if is_vote(node) and node in independent and node not in tangles:
                parts = [self._as_block(part) for part in parts]
            group = node.with_parts(tuple(parts))
            is_due = in_steps or node in tangles or is_vote(node) or counts[node] > 1
            if node is top or node not in independent or not is_due:
                return group
            done[node] = self._as_block(group, titles.get(node), in_steps=in_steps)
            if in_steps and length(structure) <= _LONGEST_REDUCED:
                left = fold(structure, with_groups_replaced)
                self.draw("", left, say("That leaves"))
            return done[node]

        rest = fold(structure, reduce)
        if in_steps:
            self._announce(rest, say("the system"))
        return self._evaluate(rest, name)

    def _as_block(
        self, group: Structure, title: str | None = None, *, in_steps: bool = False
    ) -> Structure:
        if not group.parts:
            return group
        block = Block(title if title and title not in self._used else self._new_name("G"))
        self._used.add(block.name)
        if in_steps:
            self._announce(group, block.name)
        else:
            self.parts += [
                say("Take {name} as one block:", name=block.name),
                Equation([spelled(block), spelled(group)]),
            ]
        chance = self._evaluate(group, block.name)
        if self._chances is not None and chance is not None:
            self._chances[block] = chance
        return block

    def _announce(self, group: Structure, name: str) -> None:
        self._counts["step"] += 1
        if repeated_blocks(group):
            kind = say("a group with repeated blocks")
        elif not isinstance(group, Gate):
            kind = say("all that is left")
        else:
            kind = {
                "series": say("a series group"),
                "parallel": say("a parallel group"),
                "atleast": say("a {k}-of-{n} group", k=group.k, n=len(group.members)),
                "not": say("a negation"),
                "xor": say("an exclusive or"),
            }[group.kind]
        heading = say(
            "Step {number}: {name}, {kind}", number=self._counts["step"], name=name, kind=kind
        )
        self.parts += [Heading(heading), Equation([spelled(group)])]

    def draw(self, name: str, structure: Structure, lead: str = "") -> None:
        """Only what has something to show, and is small enough to take in."""
        is_diagram = not any(map(negates, walk(structure)))
        if (
            is_diagram
            and 1 < length(structure) <= _LONGEST_DRAWN
            and self._counts["drawn"] < _MOST_DRAWN
        ):
            self._counts["drawn"] += 1
            self.parts += [*[lead] * bool(lead), Sketch(name, structure)]

    def _evaluate(self, group: Structure, name: str) -> Chance | None:
        if repeated_blocks(group):
            return self.pivot(group, name, best_pivot(group))
        self.parts += worked_out(Symbol("R", name), group, self._chances, self._words)
        return None if self._chances is None else chance_of(group, self._chances)

    def pivot(self, structure: Structure, name: str, block: Block) -> Chance | None:
        checkpoint(say("pivoting"))
        self.pivots.append(block.name)
        require_few_pivots(len(self.pivots))
        cases = {
            self._new_name("S"): tidied(given(structure, block, works)) for works in (True, False)
        }
        up, down = cases
        if max(map(length, cases.values())) > LONGEST_TANGLE:
            raise too_long(max(map(length, cases.values())))
        values = {"name": name or say("the system"), "block": block.name, "up": up, "down": down}
        self.parts.append(
            self._words.either(
                say(
                    "Pivot {name} on {block}. With it working there remains {up}, and with it "
                    "failed {down}:",
                    **values,
                ),
                say(
                    "Pivot {name} on {block}. If it has not failed {mode} there remains {up}, and "
                    "if it has, {down}:",
                    mode=self._words.mode,
                    **values,
                ),
            )
        )
        self.parts += [Equation([[Symbol("", each)], spelled(cases[each])]) for each in cases]
        for each, case in cases.items():
            self.draw(each, case)
        first, second = (self.solve(cases[each], each, in_steps=False) for each in cases)
        sides: list[Math] = [
            [Symbol("R", name)],
            [
                symbol(block),
                " ",
                Symbol("R", up),
                " + ",
                symbol(block, False),
                " ",
                Symbol("R", down),
            ],
        ]
        whole = None
        if self._chances is not None and first is not None and second is not None:
            works, fails = self._chances[block]
            whole = Chance(*(works * a + fails * b for a, b in zip(first, second, strict=True)))
            sides += [[works, " * ", first.works, " + ", fails, " * ", second.works], [whole.works]]
        self.parts.append(Equation(sides))
        return whole

    def _new_name(self, letter: str) -> str:
        while True:
            self._counts[letter] += 1
            if (name := f"{letter}{self._counts[letter]}") not in self._taken:
                return name
