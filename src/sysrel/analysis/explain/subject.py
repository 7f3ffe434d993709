"""What a hand method works on: the system's logic as plain gates over independent blocks."""

import math
from collections.abc import Iterable

from sysrel import budget
from sysrel.analysis.causes.point import MODES, EvaluationPoint
from sysrel.analysis.explain.page import Chance, Equation, Part, Symbol
from sysrel.analysis.explain.structures import FAILED, WORKS, gate, length, spelled
from sysrel.analysis.explain.tidying import flattened, tidied
from sysrel.analysis.explain.wording import Wording
from sysrel.analysis.study import Study
from sysrel.engine.compiled import Compiled
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import (
    AND,
    AT_LEAST,
    NETWORK,
    VARIABLE,
    XOR,
    Builder,
    Logic,
    reachable,
    unknown_kind,
)
from sysrel.errors import TimeLimitError, UnsupportedError
from sysrel.messages import joined, say
from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Gate, Structure, fold
from sysrel.once import once
from sysrel.results.table import Table

_MOST_BLOCKS = _MOST_GATES = 1000
_LONGEST_SPELT = 300
_SECONDS_TO_COMPILE = 3


class Subject:
    """`blocks` stand for the study's variables, so CCF events and whole groups are among them."""

    def __init__(self, point: EvaluationPoint) -> None:
        self.point, self.study = point, point.study
        self.words = Wording.of(point.measure)
        self.blocks = [Block(variable.name) for variable in self.study.variables]
        self.chances: dict[Structure, Chance] = {}
        if point.cases is not None:
            works, fails = point.chances()
            pairs = map(Chance, works.tolist(), fails.tolist())
            self.chances = dict(zip(self.blocks, pairs, strict=True))

    @classmethod
    def of(cls, study: Study) -> "Subject":
        """The logic alone, with no numbers."""
        return cls(EvaluationPoint(study, "unreliability"))

    @property
    def has_numbers(self) -> bool:
        return self.point.cases is not None

    @property
    def has_network(self) -> bool:
        return any(node[0] == NETWORK for node in self.study.logic.nodes)

    def require_small(self, logic: Logic | None = None) -> None:
        gates = sum(bool(node[2]) for node in (logic or self.study.logic).nodes)
        if len(self.blocks) > _MOST_BLOCKS or gates > _MOST_GATES:
            raise too_large(
                say(
                    "the logic has {count:,} blocks and {gates:,} gates",
                    count=len(self.blocks),
                    gates=gates,
                ),
                say("{most:,} of each", most=_MOST_BLOCKS),
            )

    def compile_briefly(self) -> Compiled:
        """For the methods whose size is known only from the BDDs."""
        self.require_small()
        try:
            with budget.limits(seconds=_SECONDS_TO_COMPILE):
                return self.study.inputs.bdd
        except TimeLimitError:
            budget.checkpoint(say("compiling"))
            raise too_large(
                say(
                    "the logic of {count:,} blocks is too tangled to size up in {seconds} s",
                    count=len(self.blocks),
                    seconds=_SECONDS_TO_COMPILE,
                ),
                say("a few thousand terms"),
            ) from None

    @once
    def structure(self) -> Structure:
        self.require_small()
        logic = with_plain_gates(self.study.logic)
        self.require_small(logic)
        names = {} if self.point.measure in MODES else self.diagram_names(logic)
        structure = as_structure(logic, self.blocks, names)
        return tidied(structure, by_paths=True) if self.has_network else flattened(structure)

    def diagram_names(self, logic: Logic) -> dict[int, str]:
        """The user's names for literals, found by asking for each diagram's gates again."""
        builder = Builder()
        renumbered = {
            builder.gate(*node): 2 * index for index, node in enumerate(logic.nodes) if index
        }
        if any(new != old for new, old in renumbered.items()):
            return {}
        numbers = {block.name: number for number, block in enumerate(self.blocks)}
        names: dict[int, str] = {}

        def literal_of(node: Structure, parts: list[int | None]) -> int | None:
            known = [part for part in parts if part is not None]
            if isinstance(node, Block | Diagram) and node.name in numbers:
                return builder.variable(numbers[node.name])
            if len(known) < len(parts):
                return None
            if isinstance(node, Diagram):
                names[known[0]] = node.name
                return known[0]
            return builder.structure_gate(node, known) if isinstance(node, Gate) else None

        fold(self.study.structure, literal_of)
        return names

    def logic(self) -> list[Part]:
        """The logic, if it is short enough to read."""
        try:
            if length(self.structure) > _LONGEST_SPELT:
                return []
        except UnsupportedError:
            return []
        lead = say("The system works when")
        if self.words.mode:
            lead = say(
                "Let a block's name mean that it has not failed {mode}. Then the system has not "
                "failed {mode} when",
                mode=self.words.mode,
            )
        elif self.has_network:
            lead = say("The system, read off its network, works when")
        return [lead, Equation([spelled(self.structure)])]

    def opening(self) -> list[Part]:
        """The logic, and the blocks' data."""
        mode, works, fails = self.words
        if mode:
            meaning = say(
                "{Q}(x) is the probability that x has failed {mode}, and N(x) = 1 - {Q}(x).",
                Q=fails,
                mode=mode,
            )
        elif self.point.measure == "unavailability":
            meaning = say("R(x) is the probability that x is up, and Q(x) = 1 - R(x).")
        else:
            meaning = say("R(x) is the probability that x works, and Q(x) = 1 - R(x).")
        sentences = [meaning, *timing(self.point), say("The blocks are independent.")]
        parts = [*self.logic(), joined(sentences, " ")]
        if self.chances:
            rows = [(block.name, *self.chances[block]) for block in self.blocks]
            parts.append(Table("", [say("Block"), works, fails], rows))
        return parts


def timing(point: EvaluationPoint) -> list[str]:
    if point.is_steady:
        return [say("The probabilities are those in the steady state.")]
    if point.time is None:
        return []
    unit = point.study.model.time_unit
    return [say("The probabilities are those at {time:.10g} {unit}.", time=point.time, unit=unit)]


def verdict(by_hand: Iterable[float], exact: Iterable[float], tolerance: float = 1e-9) -> str:
    """What stands before the engine's values. NaN is a value that the method does not give."""
    if all(
        math.isnan(ours) or math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=1e-300)
        for ours, theirs in zip(by_hand, exact, strict=True)
    ):
        return say("The exact engine gives the same:")
    return say("The exact engine gives another value, so do not rely on this working:")


def as_structure(logic: Logic, blocks: list[Block], names: dict[int, str]) -> Structure:
    """Logic without networks as gates, with each NOT moved down to a block or an XOR."""
    of: dict[int, Structure] = {0: WORKS, 1: FAILED}
    for index in reachable(logic.nodes, logic.root):
        kind, detail, operands = logic.nodes[index]
        if not index:
            continue
        plain, negated = ([of[each ^ sign] for each in operands] for sign in (0, 1))
        if kind in (VARIABLE, XOR):
            true = blocks[detail] if kind == VARIABLE else gate("xor", plain)
            false = gate("not", [true])
        elif kind in (AND, AT_LEAST):
            needed = len(operands) if kind == AND else detail
            true = gate("atleast", plain, needed)
            false = gate("atleast", negated, len(operands) - needed + 1)
        else:
            raise unknown_kind(kind)
        for literal, part in (2 * index, true), (2 * index + 1, false):
            is_named = literal in names and isinstance(part, Gate)
            of[literal] = Diagram(names[literal], part) if is_named else part
    return of[logic.root]


def symbol(block: Structure, works: bool = True) -> Symbol:
    assert isinstance(block, Block)
    return Symbol("R" if works else "Q", block.name)


def too_large(size: str, limit: str, *instead: str) -> UnsupportedError:
    """`instead` are other things to try."""
    last = say(
        "explain one diagram at a time with {$system}, or take the exact answer from {@analyze}"
    )
    message = say(
        "{size}, and the working is written out for {limit} at most; {remedies}",
        size=size,
        limit=limit,
        remedies=joined([*instead, last], ", "),
    )
    return UnsupportedError(message)
