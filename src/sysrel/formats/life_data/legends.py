"""What the codes in a column of statuses stand for."""

import re

from sysrel.errors import ModelError, unknown
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.states import State, code_of, legend_in, state_of
from sysrel.formats.spreadsheet.columns import Column, flag_of
from sysrel.messages import say

_OPPOSITE = {State.FAILED: State.RUNNING, State.RUNNING: State.FAILED}


def are_yes_or_no(codes: set[str]) -> bool:
    return all(flag_of(code) is not None and not code.isdigit() for code in codes)


def flag_legend(codes: set[str], yes: State) -> dict[str, State]:
    flags = {code: True if code in ("x", "х") else flag_of(code) for code in codes}
    if set(flags.values()) == {True, None} and not any(c and flags[c] is None for c in codes):
        flags[""] = False  # Only some rows are ticked.
    return {
        code: yes if flag else _OPPOSITE[yes] for code, flag in flags.items() if flag is not None
    }


def word_legend(codes: set[str]) -> dict[str, State]:
    states = {code: state for code in codes if (state := state_of(code)) is not None}
    has_failures = any(state.is_failure for state in states.values())
    # Letters that are also grades and classes count only in the company that gives them a sense.
    for letter, company in ("a", {"d"}), ("d", {"a", "c"}), ("p", {"f"}):
        if letter in states and not (codes - {letter} and codes - {letter} <= company):
            del states[letter]
    return {
        code: State.RUNNING if state is State.REMOVED else state
        for code, state in states.items()
        if state is not State.REMOVED or has_failures
    }


def stated_legend(table: LifeTable, column: Column) -> dict[str, State]:
    """A remark explains the column that it names, or else the only one that it can mean."""
    rivals = [
        e for e in table.columns if table.topic(e) in ("status", "failed", "running", "censor")
    ]
    legend: dict[str, State] = {}
    for line in table.remarks:
        if rivals == [column] or column.text.casefold() in re.split("[:=]", line.casefold())[0]:
            legend |= legend_in(line)
    legend |= legend_in(column.text)
    if len(legend) == 1 and (code := min(legend)) in ("0", "1") and legend[code] in _OPPOSITE:
        legend["1" if code == "0" else "0"] = _OPPOSITE[legend[code]]
    return {code: State.RUNNING if each is State.REMOVED else each for code, each in legend.items()}


def chosen_legend(table: LifeTable, column: Column, codes: set[str]) -> dict[str, State]:
    """As in "failed (2, 3)": the codes named have that state, and all others the opposite one."""
    whole = code_of(column.unit)
    listed = {whole} if whole in codes else {code_of(each) for each in re.split("[,;]", whole)}
    for code in sorted(listed - codes):
        raise ModelError(unknown(say("status"), code, sorted(codes - {""})), table.where_header)
    state = State(column.key)
    legend = {code: state if code in listed else _OPPOSITE[state] for code in codes}
    kinds = {
        c: each for c, each in word_legend(codes).items() if each in (State.LEFT, State.INTERVAL)
    }
    return legend | {code: each for code, each in kinds.items() if legend[code].is_failure}
