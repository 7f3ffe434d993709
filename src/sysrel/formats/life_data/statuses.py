"""Which units failed, by the word of every column that says so."""

import re
from collections import Counter
from typing import NamedTuple

from sysrel.errors import ModelError, Where, listing
from sysrel.formats.life_data.hints import PERHAPS, PLAINLY
from sysrel.formats.life_data.legends import (
    are_yes_or_no,
    chosen_legend,
    flag_legend,
    stated_legend,
    word_legend,
)
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.states import State, code_of, finds_no_fault, legend_in, state_of
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column, flag_of
from sysrel.messages import say

_CHOSEN = PLAINLY + 1
_BY_VALUES = 0
_BY_GAPS = -1
_MOST_CODES = 2000
_SURPYVAL = {"0": State.FAILED, "1": State.RUNNING, "-1": State.LEFT, "2": State.INTERVAL}
_CODE = re.compile("(?i)code|flag|ind|код|флаг")
_EVERYDAY = {"left", "right", "up", "down", "planned", "scheduled", "pm", "слева", "справа"}
"""Words of a status that say something else under most headers."""
_KEYS_THAT_TELL = (
    "",
    "status",
    "failed",
    "running",
    "failure mode",
    "failure times",
    "failure date",
)
_STATUS_KEYS = ("status", "failed", "running")
_NO_MODE = ("", "0", "none", "no", "nil", "нет", "отсутствует", "отсутствуют")
_UNCONFIRMED = re.compile(r"(?:not |un)(?:confirmed|verified|reproduc\w+)|не ?подтвер\w+")
"""It may be said of the failure, or only of its cause."""
_LONGEST_LIST = 100


class _Witness(NamedTuple):
    """A column, and the state for each of its codes that is understood."""

    column: Column
    key: str
    strength: int
    codes: list[str]
    legend: dict[str, State]
    warning: str = ""

    @property
    def is_clear(self) -> bool:
        return self.legend.keys() >= set(self.codes)

    @property
    def failed(self) -> list[bool]:
        return [self.legend[code].is_failure for code in self.codes]


def read_states(table: LifeTable) -> list[State] | None:
    """The state of each row, or None if no column gives it."""
    _refuse_headings(table)
    witnesses = [each for column in table.columns if (each := _witness(table, column))]
    witnesses.sort(key=lambda each: (-each.strength, -len(set(each.legend.values()))))
    clear = [each for each in witnesses if each.is_clear]
    # A guess from the header alone gives way to words, which cannot be read the wrong way round.
    best = clear[0] if clear else None
    if best is not None and best.warning:
        surer = (each for each in clear if not each.warning and len(set(each.failed)) > 1)
        best = next((each for each in surer if _tells_the_same(clear[0], each)), best)
    for witness in witnesses:
        # If no column is clear, the likeliest is asked about.
        if witness is not best and (best or witness.strength == witnesses[0].strength):
            _hear(table, witness, best)
    if best is None:
        return None
    table.use(best.column, best.key, best.column.unit if best.column.is_chosen else "")
    if best.warning:
        table.note(best.warning)
    if best.column.is_chosen and best.column.unit and len(best.legend) > 2:
        _note_legend(table, best)
    if best.strength == _BY_GAPS:
        table.note(
            say(
                "Rows with nothing under '{header}' are taken as units that still run.",
                header=shorten(best.column.text),
            )
        )
    return [best.legend[code] for code in best.codes]


def _refuse_headings(table: LifeTable) -> None:
    """With headings such as "Still running" merely deleted, every row would be a failure."""
    if table.about("status", "failed", "running", "censor") or table.read_as(*_STATUS_KEYS):
        return
    for place, row in enumerate(table.rows[:-1]):
        text, *others = [str(cell) for cell in row.cells if cell] or [""]
        if not others and len(text) > 2 and state_of(re.sub(r"(?i)\b(?:units|items)\b", "", text)):
            raise ModelError(
                say(
                    "'{text}' seems to be a heading for the rows below it; remove it, and give "
                    "each row its own word in a column named status",
                    text=shorten(text),
                ),
                table.where(place),
            )


def _note_legend(table: LifeTable, witness: _Witness) -> None:
    """The user has listed one side, and may have missed a word of it."""
    failed, running = (
        listing(
            f"'{shorten(code, 30)}'"
            for code in dict.fromkeys(witness.codes)
            if witness.legend[code].is_failure == side
        )
        for side in (True, False)
    )
    if failed and running:
        table.note(
            say(
                "Under '{header}', these are read as failed: {failed}. These are read as running: "
                "{running}.",
                header=shorten(witness.column.text),
                failed=failed,
                running=running,
            )
        )


def _witness(table: LifeTable, column: Column) -> _Witness | None:
    topic, strength, _ = table.hint(column)
    if column.key not in _KEYS_THAT_TELL:
        return None
    spellings = {text: code_of(text) for text in set(table.filled(column))}
    codes = [spellings[text] for text in table.filled(column)]
    found = set(codes)
    if column.key in ("failure times", "failure date") or (
        topic in ("failure time", "failed") and column in table.idle() and table.holds_dates(column)
    ):
        if table.read_as("running times") or (
            "" not in found and not (column.key and table.read_as("time", "end date"))
        ):
            return None
        legend = {code: State.FAILED if code else State.RUNNING for code in found}
        return _Witness(column, column.key or "failure date", _BY_GAPS, codes, legend)
    if column.is_chosen and column.key in _STATUS_KEYS:
        topic, strength = column.key, _CHOSEN
    elif column.key == "failure mode" or (topic == "mode" and column in table.idle()):
        return _modes(column, codes)
    elif column not in table.idle():
        return None
    if topic not in ("status", "failed", "running", "censor"):
        return _by_values(table, column, codes)
    if found == {""} and strength < PLAINLY:
        return None
    if strength == PERHAPS and (len(found) > 12 or table.holds_dates(column)):
        return None
    key = {"censor": "running"}.get(topic, topic)
    if strength == _CHOSEN and key != "status" and column.unit:
        return _Witness(column, key, strength, codes, chosen_legend(table, column, found))
    legend = word_legend(found) | stated_legend(table, column)
    if legend.keys() & found - {""}:
        return _Witness(column, "status", strength, codes, legend)
    if (
        re.search(r"[=(]\s*[01]\b|\b[01]\s*=", column.text)
        and strength != _CHOSEN
        and not re.search(r"[01]\s*(?:/|or|,)\s*[01]", column.text)
    ):
        # The header explains the codes, in words that are not known.
        return _Witness(column, key, strength, codes, {})
    is_plain_censor = topic == "censor" and strength == PLAINLY
    if column.text == "c" and {"x", "xl"} & {each.text for each in table.columns}:
        return _Witness(column, key, strength, codes, _SURPYVAL, _read_as_running(table, column))
    if (
        topic in ("failed", "running")
        or is_plain_censor
        or (topic == "censor" and are_yes_or_no(found))
    ):
        warning = (
            _read_as_running(table, column) if is_plain_censor and not are_yes_or_no(found) else ""
        )
        return _Witness(column, key, strength, codes, flag_legend(found, State(key)), warning)
    return _Witness(column, key, strength, codes, {})


def _modes(column: Column, codes: list[str]) -> _Witness | None:
    legend = {
        code: State.RUNNING
        if code in _NO_MODE or (len(code) > 1 and state_of(code) is State.RUNNING)
        else State.FAILED
        for code in set(codes)
    }
    doubtful = {code for code in legend if finds_no_fault(code) or _UNCONFIRMED.fullmatch(code)}
    if doubtful := {code for code in doubtful if legend[code].is_failure}:
        known = {code: state for code, state in legend.items() if code not in doubtful}
        return _Witness(column, "failure mode", _BY_GAPS, codes, known)
    if "f" in legend and legend.keys() <= {"f", "s", "c"}:
        return _Witness(column, "status", _BY_VALUES, codes, word_legend(set(codes)))
    if set(legend.values()) != {State.FAILED, State.RUNNING}:
        return None
    if legend.keys() <= {"0", "1"}:
        return _Witness(column, "status", _BY_VALUES, codes, {})
    return _Witness(column, "failure mode", _BY_GAPS if "" in legend else _BY_VALUES, codes, legend)


def _by_values(table: LifeTable, column: Column, codes: list[str]) -> _Witness | None:
    found = set(codes)
    if table.topic(column) in ("entry", "last ok", "lower", "start", "left censored", "cutoff"):
        return None
    is_coded = (
        _CODE.fullmatch(column.text)
        and len(found) == 2
        and all(re.fullmatch(r"-?\d|[cdefs]", code) for code in found)
    )
    is_coded = is_coded or (
        len(found) == 2 and len(found & set("cs")) == 1 == len(found & set("eux"))
    )
    if is_coded and not word_legend(found).keys() >= found:
        return _Witness(column, "status", _BY_VALUES, codes, {})
    if table.values(column).are_flags and len(found) > 1:
        stated = legend_in(column.text)
        return _Witness(column, "status", _BY_VALUES, codes, stated)
    if table.values(column).are_numbers:
        return None
    # Free text has too many cells to read each, and a status in it repeats.
    legend = word_legend({code for code, _ in Counter(codes).most_common(_MOST_CODES)})
    telling = any(map(finds_no_fault, found))
    if legend.keys() <= _EVERYDAY and not telling:
        return None
    telling |= any(len(code) > 1 and state is State.RUNNING for code, state in legend.items())
    is_lettered = (
        len(legend) > 1 and bool(legend.keys() & {"f", "о"}) and len(found) < len(legend) + 2
    )
    is_worded = bool(found & {"fail", "failed", "failure", "отказ"}) and len(found) < 6
    if telling or is_lettered or is_worded:
        return _Witness(column, "status", _BY_VALUES, codes, legend)
    return None


def _tells_the_same(witness: _Witness, best: _Witness) -> bool:
    """Whether each of its codes goes with one state, which is the code's own if it has one."""
    pairs = set(zip(witness.codes, best.failed, strict=True))
    known = {} if witness.warning else witness.legend
    return len(pairs) == len(set(witness.codes)) and all(
        known[code].is_failure == has_failed for code, has_failed in pairs if code in known
    )


def _hear(table: LifeTable, witness: _Witness, best: _Witness | None) -> None:
    column = witness.column
    values = table.values(column)
    is_count = values.are_whole and not values.are_flags and not column.is_chosen
    if (
        best is not None
        and is_count
        and re.search("(?i)fail|susp|surviv|отказ", column.text)
        and not witness.is_clear
    ):
        return
    if best is None:
        _refuse(table, witness)
    elif (
        witness.key in ("failure mode", "failure times", "failure date")
        and witness.strength <= best.strength
    ):
        if not column.key and witness.key == "failure date":
            table.ignore(column, say("other columns give the age and the status"))
    elif _tells_the_same(witness, best) and (witness.is_clear or len(set(best.failed)) > 1):
        table.ignore(column, say("it agrees with '{header}'", header=shorten(best.column.text)))
    elif witness.strength < best.strength or (witness.strength < PERHAPS and not witness.legend):
        if witness.is_clear:
            table.ignore(column)
            table.note(
                say(
                    "The status is taken from '{header}', though '{other}' says otherwise of some "
                    "units; {remedy} chooses that.",
                    header=shorten(best.column.text),
                    other=shorten(column.text),
                    remedy=table.remedy(column, witness.key),
                )
            )
    elif witness.is_clear:
        place = next(
            at for at, (a, b) in enumerate(zip(witness.failed, best.failed, strict=True)) if a != b
        )
        table.problems.add(
            say(
                "'{first}' and '{second}' disagree on whether this unit failed; correct it, or "
                "leave one out as with {remedy}",
                first=shorten(best.column.text),
                second=shorten(column.text),
                remedy=table.remedy(column, "ignore"),
            ),
            table.where(place),
        )
    elif witness.legend or table.values(column).are_numbers or best.strength < PERHAPS:
        _refuse(table, witness)


def _refuse(table: LifeTable, witness: _Witness) -> None:
    column, codes = witness.column, witness.codes
    unclear = [code for code in dict.fromkeys(codes) if code not in witness.legend]
    place = codes.index(unclear[0])
    header, text = shorten(column.text), shorten(table.texts(column)[place])
    if all(flag_of(code) is not None for code in set(codes) - {""}) and unclear != [""]:
        place = next(at for at, code in enumerate(codes) if code)
        text = shorten(table.texts(column)[place])
        yes = next((code for code in unclear if flag_of(code)), "1")
        doubt = say(
            "the status '{text}' under {header} could mean failed or running",
            text=text,
            header=header,
        )
        if witness.strength < PERHAPS:
            doubt = say("the column '{header}' seems to say which units failed", header=header)
        table.ask(
            column,
            doubt,
            ("failed", say("{code} means failed", code=yes)),
            ("running", say("{code} means running", code=yes)),
        )
    elif unclear == [""]:
        for at in (at for at, code in enumerate(codes) if not code):
            table.problems.add(_missing(table, witness), table.where(at))
        column.is_settled = True
        return
    else:
        table.ask(
            column,
            say(
                "it is not known whether {codes} under {header} means failed or running",
                codes=listing(f"'{shorten(code, 30)}'" for code in unclear if code),
                header=header,
            ),
            *_offers(witness, unclear),
        )
    where = table.where(place) if witness.strength >= PERHAPS else table.where_header
    table.problems.add(column.refusal, Where(*where))
    column.refusal = ""


def _offers(witness: _Witness, unclear: list[str]) -> list[tuple[str, str]]:
    """The unclear words may go to either side. No list is cut short, since people paste it."""
    known = {code: witness.legend[code] for code in set(witness.codes) - {"", *unclear}}
    failed = sorted(code for code, state in known.items() if state.is_failure)
    running = sorted(known.keys() - failed)
    words = [code for code in unclear if code]
    lists = [("failed", failed)]
    if "" in witness.codes:
        # An empty cell cannot be listed, and would go to the other side.
        lists.append(("failed", failed + words))
    elif running:
        lists.append(("running", running))
    elif not known and len(words) <= 2:
        lists.append(("failed", [max(words)]))
    meanings = [
        (state, text)
        for state, codes in lists
        if 0 < len(text := ", ".join(codes)) <= _LONGEST_LIST
        and (len(codes) == 1 or not re.search("[,;]", "".join(codes)))
    ]
    cases = {
        "failed": say("the brackets list all that mean failed"),
        "running": say("the brackets list all that mean running"),
    }
    return [(f"{state} ({text})", cases[state]) for state, text in meanings or [("failed", "...")]]


def _missing(table: LifeTable, witness: _Witness) -> str:
    given = sorted(set(witness.codes) - {""})
    if len(given) != 1:
        return say("the status is missing; write failed or running")
    state = "failed" if witness.legend[given[0]].is_failure else "running"
    return say(
        "the status is missing; write failed or running, or give {remedy} if an empty cell means "
        "the opposite of '{code}'",
        remedy=table.remedy(witness.column, f"{state} ({given[0]})"),
        code=given[0],
    )


def _read_as_running(table: LifeTable, column: Column) -> str:
    return say(
        "Under '{header}', 1 is read as running (censored) and 0 as failed. Some programs mean the "
        "opposite; then give {remedy}.",
        header=shorten(column.text),
        remedy=table.remedy(column, "failed"),
    )
