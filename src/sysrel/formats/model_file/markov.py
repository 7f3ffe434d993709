"""State graphs as the model file writes them."""

import re
from collections import Counter

from sysrel.errors import ModelError
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading, reported
from sysrel.formats.names import near_miss
from sysrel.messages import say
from sysrel.model.state_graph import StateGraph, rate_name
from sysrel.numerics.checks import check_not_negative
from sysrel.parameters.keys import Key, by_name
from sysrel.parameters.units import RATE

_MOST_COMPARISONS = 20_000


def read_state_graph(reading: Reading, key: Key, node: Node) -> StateGraph:
    given = reading.fields(key.name, node, by_name(key.inner))
    before = len(reading.problems.found)
    rows = reading.items("transitions", given["transitions"])
    transitions, mentions, is_whole = [], [], True
    for row in rows:
        try:
            if not isinstance(row.value, list) or len(row.value) != 3:
                raise ModelError(
                    say("a transition has three parts; write it like [ok, failed, 1e-4]")
                )
            source, target = (reading.word(say("a state"), end) for end in row.value[:2])
            mentions += [(source, row), (target, row)]
            if source == target:
                raise ModelError(
                    say("a transition leads from {source} to itself; remove it", source=source)
                )
            what = rate_name(source, target)
            check_not_negative(what, rate := reading.number(what, row.value[2], RATE))
            transitions.append((source, target, rate))
        except ModelError as error:
            reading.problems.absorb(error, reading.where(row))
            is_whole = False
    known = dict(mentions)
    if "states" in given:
        known = dict(reading.names("states", given["states"], known))
    start = reading.word("start", given["start"])
    up = reading.names("up", given["up"], known) if given["up"].value else []
    if not up:
        message = say("the state graph has no up state; list those in which it works")
        reading.problems.add(message, reading.where(given["up"]))
    for state, place in [(start, given["start"]), *up, *mentions] if rows else []:
        if state not in known:
            message = reading.speller.unknown(say("state"), state, known)
            reading.problems.add(message, reading.where(place))
    if "states" not in given:
        _report_slips(reading, mentions, {start, *dict(up)})
    if not is_whole or len(reading.problems.found) > before:
        raise reported()
    states = tuple(known) if "states" in given else ()
    return StateGraph(start, tuple(dict(up)), tuple(transitions), states)


def _report_slips(reading: Reading, mentions: list[tuple[str, Node]], named: set[str]) -> None:
    """A state that is mentioned once, and is spelt almost like another, is taken for a slip."""
    counts = Counter(state for state, _ in mentions)
    lone = [(state, row) for state, row in mentions if counts[state] == 1 and state not in named]
    stems = {state: _stem(state) for state in counts} if lone else {}
    for state, row in lone[: max(1, _MOST_COMPARISONS // (len(counts) + 1))]:
        others = [other for other, stem in stems.items() if stem != stems[state]]
        if meant := near_miss(state, others):
            reading.problems.add(
                say(
                    "unknown state '{state}'; did you mean '{meant}'? If both are meant, list "
                    "every state under states",
                    state=state,
                    meant=meant,
                ),
                reading.where(row),
            )


def _stem(state: str) -> str:
    """The name without what tells siblings apart, as in down1 and down2, or A_down and B_down."""
    return re.sub(
        r"\d+|(?<![^\W_])[^\W_](?![^\W_])|(?<=[a-z])[A-Z]$|^[A-Z](?=[A-Z][a-z])", "#", state
    )
