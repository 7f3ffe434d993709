"""The probability of each gate of a tree."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sysrel import budget
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.measures.availability import mean_pair
from sysrel.analysis.study import Study
from sysrel.errors import Error
from sysrel.messages import say, say_count
from sysrel.model import features
from sysrel.model.block import Block
from sysrel.model.model import blocks_in
from sysrel.model.structure import Diagram, Structure, walk
from sysrel.presentation.report.subject import Subject
from sysrel.render.numerals import numeral

_SECONDS_FOR_ALL, _SECONDS_FOR_A_GATE, _SHARE_OF_TIME_LEFT = 12.0, 3.0, 0.6
_LOCAL = frozenset(
    {features.NEGATION, features.NETWORK, features.STANDBY, features.LOAD_SHARING, features.REPAIR}
    | {features.PROOF_TEST, features.STATE_GRAPH, features.TIME_FORMULA, features.DORMANCY}
    | {features.DUTY, features.COMMON_CAUSE, features.ENVIRONMENTS, features.PHASES}
    | {features.DESIGN, features.FIXED_AVAILABILITY, features.EVENT_TREES, features.ALIGNMENTS}
)
"""Under these, a gate taken by itself has the probability that it has in the whole system."""


def gate_chances(
    subject: Subject, root: Structure, gates: Sequence[Structure]
) -> tuple[dict[Structure, str], list[str]]:
    """The text for each gate that has an exact value, and the sentences that explain it."""
    study, moment = subject.study, subject.time
    if not subject.point or subject.is_too_hard:
        return {}, []
    try:
        is_plain = type(study.evaluator) is Independent and _LOCAL.issuperset(study.features)
        groups = _groups(study) if is_plain else None
    except Error:
        groups = None
    if groups is None:
        return {}, [say("The gates show no probabilities, since the blocks depend on one another.")]
    own = set(walk(study.structure))
    is_mean = features.PROOF_TEST in study.features
    end = time.monotonic() + min(
        _SECONDS_FOR_ALL, budget.current().seconds_left() * _SHARE_OF_TIME_LEFT
    )
    values: dict[Structure, float] = {}
    # A named gate and its body are one gate.
    bodies = {gate.body for gate in gates if isinstance(gate, Diagram)}
    wanted = {g for g in gates if isinstance(g, Diagram) or (g in own and g not in bodies)} | {root}
    for gate in [root, *(node for node in walk(root) if node in wanted and node is not root)]:
        if (seconds := min(_SECONDS_FOR_A_GATE, end - time.monotonic())) <= 0:
            break
        system = study.model.diagrams.get(gate.name, gate) if isinstance(gate, Diagram) else gate
        try:
            with budget.limits(seconds=seconds):
                part = study if gate is root else study.of(replace(study.model, system=system))
                if _stands_alone(part, groups):
                    times = np.array([moment or 0.0])
                    pair = mean_pair(part, times) if is_mean else part.evaluator.pair(times)
                    values[gate] = float(pair[1][0])
        except Error:
            continue
    texts = {gate: f"Q {numeral(q)}" for gate, q in values.items() if not math.isnan(q)}
    words = [_meaning(moment, study.model.time_unit, is_mean)] * bool(texts)
    if lacking := len(wanted) - len(texts):
        words.append(
            say_count(
                "{count} gate has no probability here; ask for it with {$system}.",
                "{count} gates have no probability here; ask for one with {$system}.",
                lacking,
            )
        )
    return texts, words


def _groups(study: Study) -> set[frozenset[str]]:
    """The blocks of each part whose failures depend on one another."""
    origins = (each.origin for each in study.variables)
    return {frozenset(blocks_in(each)) for each in origins if not isinstance(each, Block)}


def _stands_alone(part: Study, groups: set[frozenset[str]]) -> bool:
    """A gate that holds only some blocks of a dependent part has another probability by itself."""
    if not groups:
        return True
    names, own = blocks_in(part.structure).keys(), _groups(part)
    return all(group in own or names.isdisjoint(group) for group in groups)


def _meaning(moment: float | None, unit: str, is_mean: bool) -> str:
    if moment is None:
        return say(
            "Q is the probability that a gate has failed, with its shared events counted once."
        )
    values = {"time": numeral(moment, 6), "unit": unit}
    if is_mean:
        return say(
            "Q is the mean probability that a gate has failed, from 0 to {time} {unit}, with its "
            "shared events counted once.",
            **values,
        )
    return say(
        "Q is the probability that a gate has failed at {time} {unit}, with its shared events "
        "counted once.",
        **values,
    )
