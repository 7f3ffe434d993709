"""What an answer assumes beyond what the model says, in words for its reader."""

from sysrel.analysis.study import Study
from sysrel.engine.compiled import Cases
from sysrel.engine.compiler import ONCE
from sysrel.engine.logic import FALSE, Builder
from sysrel.errors import UnsupportedError, listing
from sysrel.late import np
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import CREWS, PROOF_TEST, TIME_FORMULA
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure, walk

FORMULA_NOTE = say(
    "Some events are repaired or tested, so the unreliability is the probability of being failed "
    "at that time."
)
STANDBY_MODES_NOTE = say(
    "A standby group switches out a unit that fails open or short, and itself fails open."
)


def assumptions(study: Study) -> list[str]:
    notes = []
    if TIME_FORMULA in study.features and not study.features.is_repairable:
        notes.append(FORMULA_NOTE)
    if (
        study.depends_on_time
        and not study.features.is_repairable
        and not study.measured.is_coherent
    ):
        notes.append(
            say(
                "The logic has NOT or XOR, so a failed system can work again: the reliability is "
                "the probability of working at that time, and the MTTF is the mean total time "
                "working."
            )
        )
    if CREWS in study.features and study.features.is_repairable:
        notes.append(
            say(
                "Crews serve this system's blocks in order of failure, and blocks go on failing "
                "while the system is down."
            )
        )
    if study.evaluator.modes and study.features.is_repairable:
        notes.append(
            say("Open and short are the states at the time; they add up to the unavailability.")
        )
    if study.evaluator.modes and _cannot_short(study):
        notes.append(
            say(
                "The system cannot fail short, because every path has a block that only fails "
                "open. To see the shorts of the three-state elements, pick their diagram with "
                "{$system}."
            )
        )
    if PROOF_TEST in study.features:
        notes += _of_tests(study.features.blocks)
    if any(type(variable.origin) is not Block for variable in study.measured.variables):
        notes += _of_standby(study.structure)
    return notes


def _cannot_short(study: Study) -> bool:
    """Whether the system is still not short when all of its elements are."""
    try:
        logic = study.in_mode("short").logic
    except UnsupportedError:
        return False
    builder = Builder()
    root = builder.copy(logic, [FALSE] * logic.variable_count)
    if root > FALSE:
        # A network is not folded to a constant as it is built.
        compiled = study.compiler.soonest(builder.finish(root, 1), ONCE)
        return bool(compiled.pair_with_bounds(Cases(np.zeros((1, 1)), np.ones((1, 1))))[0, 0])
    return root != FALSE


def _of_tests(blocks: list[Block]) -> list[str]:
    notes = [
        say(
            "At the time of a proof test, the values are those just before it. PFDavg and PFH are "
            "means from 0 to the last time. A SIL band is no claim to a SIL, which has other "
            "conditions too."
        )
    ]
    if instant := [b.name for b in blocks if b.diagnostic_coverage and b.repair is None]:
        notes.append(
            say(
                "With no mttr for {names}, what diagnostics find is mended at once.",
                names=listing(instant),
            )
        )
    return notes


def _of_standby(structure: Structure) -> list[str]:
    from sysrel.model.groups import Standby

    outside = list(walk(structure, into=lambda node: not isinstance(node, Standby)))
    groups = [node for node in outside if isinstance(node, Standby)]
    spares = blocks_in(*(unit for group in groups for unit in group.units[group.active :]))
    notes = []
    if busy := [node.name for node in outside if isinstance(node, Block) and node.name in spares]:
        notes.append(
            say(
                "A block of a spare that is also needed outside its group runs from the start: "
                "{names}.",
                names=listing(busy),
            )
        )
    if any(block.is_three_state for block in blocks_in(*groups).values()):
        notes.append(STANDBY_MODES_NOTE)
    if any(block.repair is not None for block in blocks_in(*groups).values()):
        notes.append(
            say("A mended unit waits as a spare, unless its standby group is short of one.")
        )
    return notes
