"""The joint law of the events, for the features in which they alone do not decide independently."""

from typing import NamedTuple

import scipy.linalg
from chain_oracle import FullChain
from crossing.features import TIME


class Outcome(NamedTuple):
    come: frozenset
    is_failed: bool
    chance: float


def outcomes(pair, mode):
    """None where the system is a function of independent events."""
    if "repair_crews" in pair.model:
        reference = pair.reference()
        return [
            Outcome(
                frozenset(n for n, what in pair.events.items() if not reference.works(state, what)),
                not reference.works(state),
                chance,
            )
            for state, chance in reference.chances(TIME).items()
        ]
    return _raced(pair, mode) if pair.has_modes and "common_cause" in pair.model else None


def _raced(pair, mode):
    """A state is the events so far, in order, each with its mode."""
    reference = pair.reference()
    parts = {part.blocks[0]: part for part in reference.parts}
    parts |= {f"shock({', '.join(part.blocks)})": part for part in reference.mode_ccf_events}

    def moves(state):
        for name in parts.keys() - dict(state).keys():
            yield (*state, (name, "open")), parts[name].rate * (1 - parts[name].short)
            yield (*state, (name, "short")), parts[name].rate * parts[name].short

    def outcome(state, chance):
        first = {block: how for name, how in reversed(state) for block in parts[name].blocks}
        up = {name for name in pair.events if first.get(name) != mode}
        come = frozenset(name for name, how in state if how == mode)
        return Outcome(come, not pair.survives(up, mode), chance)

    chain = FullChain({(): 1.0}, moves)
    return list(map(outcome, chain.states, chain.start @ scipy.linalg.expm(chain.generator * TIME)))


def together(joint, names, have_come):
    return sum(
        each.chance for each in joint if all((name in each.come) == have_come for name in names)
    )


def measures(joint, name):
    failed = [each for each in joint if each.is_failed]
    total = together(failed, [], True)
    down, up = (
        together(failed, [name], way) / together(joint, [name], way) for way in (True, False)
    )
    return {"birnbaum": down - up, "raw": down / total, "criticality": 1 - up / total}
