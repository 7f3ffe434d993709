"""The columns that give blocks their data, in a parts list or an edge list.

Every block key that takes a number or a word can be a column. One whose record has `headers` is
found by them; any other only by a spelling that nobody types by chance, or by the user's choice.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from sysrel.distributions.weibull import Weibull
from sysrel.errors import ModelError, unknown
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import BLANKS
from sysrel.formats.spreadsheet.columns import flag_of
from sysrel.formats.spreadsheet.headers import Synonyms, splits
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.messages import say
from sysrel.model.block_keys import BLOCK_KEYS, COLUMN_KEYS, KIND_KEYS
from sysrel.parameters.keys import A_POSITIVE, A_POSITIVE_TIME, Key, Number
from sysrel.parameters.units import PLAIN

Keys = dict[str, Any]
_Path = tuple[Key, ...]


def _paths(keys: Iterable[Key], above: _Path = ()) -> Iterator[_Path]:
    """The way down to each value that one cell can hold."""
    for key in keys:
        shape = key
        while shape.kind == "either" or (shape.kind == "list" and shape.may_be_lone):
            shape = shape.option_for(0) if shape.kind == "either" else shape.inner[0]
        if shape.kind == "mapping" and key.name != "markov":
            yield from _paths(
                shape.inner, (*above, key._replace(make=shape.make, inner=shape.inner))
            )
        elif isinstance(shape.kind, Number) or shape.kind in _WORDS_AND_COUNTS:
            yield (*above, key._replace(kind=shape.kind, words=shape.words))


_WORDS_AND_COUNTS = ("count", "flag", "text", "name", "choice")
PATHS: dict[str, _Path] = {
    ".".join(key.name for key in path): path for path in _paths(BLOCK_KEYS.values())
} | {"shape": (Key("shape", A_POSITIVE),), "scale": (Key("scale", A_POSITIVE_TIME),)}
"""By the meaning of a column, such as "proof_test.interval". The last two make a Weibull life."""
del PATHS["label"]
POWERS = {
    name: path[-1].kind.power or PLAIN
    for name, path in PATHS.items()
    if isinstance(path[-1].kind, Number)
}

BLOCK_COLUMNS: Synonyms = {
    name: key.headers or () for name, key in COLUMN_KEYS.items() if name in KIND_KEYS
}
"""The spellings of the first release, for which a near miss is refused."""


def _listed(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


_OTHER_SPELLINGS = {
    "rate": _listed(
        "failure rate, failure intensity, failure frequency, интенсивность отказов, интенсивность, "
        "параметр потока отказов, частота отказов, лямбда, фит, ausfallrate"
    ),
    "mttf": _listed(
        "mean time to fail, predicted mtbf, calculated mtbf, unit mtbf, mtbf each, mtbf per unit, "
        "тср, т ср, т0, mdbf, mcbf, mctf, mean cycles to failure, mean cycles between "
        "failures, "
        "mean distance between failures, наработка на отказ, наработка до отказа, "
        "средняя наработка на отказ, средняя наработка до отказа, средняя наработка, "
        "средняя наработка между отказами, среднее время безотказной работы, "
        "среднее время наработки на отказ, время наработки на отказ, среднее время до отказа, "
        "ср наработка на отказ, ср наработка до отказа, средн наработка на отказ, "
        "средн наработка до отказа"
    ),
    "mttr": _listed(
        "repair time, time to repair, mean time to restore, mean time to restoration, "
        "mean time to recovery, restoration time, время восстановления, время ремонта, "
        "среднее время восстановления, среднее время ремонта, тв, ср время восстановления, "
        "ср время ремонта, средн время восстановления, средн время ремонта"
    ),
    "repair_rate": _listed("интенсивность восстановления"),
    "reliability": _listed("вероятность безотказной работы, вбр, надежность"),
    "unreliability": _listed("вероятность отказа"),
    "availability": _listed("коэффициент готовности, готовность, доступность, кг, sla, uptime"),
    "unavailability": _listed("коэффициент неготовности, неготовность, коэффициент простоя"),
    "duty": _listed("duty factor, duty ratio"),
    "diagnostic_coverage": _listed("диагностическое покрытие, охват диагностикой"),
    "proof_test.interval": _listed(
        "proof test interval, test interval, proof test, proof test period, test period, "
        "proof interval, pti, интервал проверок, периодичность проверок, период проверок, "
        "интервал между проверками, периодичность контроля, межпроверочный интервал, "
        "интервал контрольных проверок, интервал между контрольными проверками"
    ),
    "proof_test.coverage": _listed("proof test coverage, ptc, полнота проверки"),
    "shape": _listed("weibull shape, weibull beta, shape parameter, параметр формы"),
    "scale": _listed(
        "weibull scale, weibull eta, scale parameter, characteristic life, параметр масштаба"
    ),
}
MORE_BLOCK_COLUMNS: Synonyms = {
    name: (
        *(() if path[-1].headers is None else (name, *path[-1].headers)),
        *_OTHER_SPELLINGS.get(name, ()),
    )
    for name, path in PATHS.items()
}


def take_exact_keys(table: Table) -> None:
    """Read a column headed like `maintenance.age`, and say how to read one headed Capacity."""
    for column in table.idle():
        for name, unit in splits(column.text):
            key = name.strip().lower()
            if key in PATHS and key not in table.headers and key not in ("shape", "scale"):
                if "." in key or "_" in key:
                    table.use(column, key, unit)
                else:
                    reason = say("{use} reads it as the block key", use=table.remedy(column, key))
                    table.ignore(column, reason)
                break


def column_values(table: Table, meaning: str, numbers: Numbers) -> list[Any]:
    """The checked values of the column with this meaning, with None where there is none."""
    key = PATHS[meaning][-1]
    cells: list[Any]
    if isinstance(kind := key.kind, Number):
        cells = table.numbers(meaning, kind.power, numbers, is_fraction=kind.bounds == "fraction")
    elif kind == "count":
        cells = table.numbers(meaning, PLAIN, numbers)
    else:
        cells = [None if text in BLANKS else text for text in table.texts(meaning)]
    for index, cell in enumerate(cells):
        try:
            cells[index] = None if cell is None else _checked(meaning, key, cell)
        except ModelError as error:
            table.problems.absorb(error, table.where(index))
            cells[index] = None
    return cells


def _checked(meaning: str, key: Key, value: Any) -> Any:
    if isinstance(key.kind, Number):
        key.kind.check(meaning, value)
    elif key.kind == "count":
        return key.accept(value)
    elif key.kind == "choice" and value not in key.words:
        raise ModelError(unknown(meaning, shorten(value), key.words))
    elif key.kind == "flag":
        if (flag := flag_of(value)) is None:
            raise ModelError(
                say("{key} is '{text}'; write yes or no", key=meaning, text=shorten(value))
            )
        return flag
    return value


def values_of_rows(table: Table, numbers: Numbers, but: Iterable[str] = ()) -> list[Keys]:
    """For each row, its values by the meanings of the columns."""
    rows: list[Keys] = [{} for _ in table.rows]
    for meaning in [each for each in PATHS if each in table.headers and each not in but]:
        for row, value in zip(rows, column_values(table, meaning, numbers), strict=True):
            if value is not None:
                row[meaning] = value
    if instant := [
        row for row, keys in zip(table.rows, rows, strict=True) if keys.get("mttr") == 0
    ]:
        # Tables often hold 0 for what is not known.
        table.notes.append(
            say(
                "{file}: a repair time of 0 restores the part at once, on line {lines}.",
                file=table.file,
                lines=lines_of(instant),
            )
        )
    return rows


def as_block_keys(values: Keys) -> Keys:
    """A row's values as a model file would give them, with the nested keys put together."""
    if not any("." in name or name in ("shape", "scale") for name in values):
        return values
    keys = {name: value for name, value in values.items() if "." not in name}
    for top in dict.fromkeys(name.partition(".")[0] for name in values if "." in name):
        keys[top] = _nested(values, top, 0)
    if "shape" in keys or "scale" in keys:
        if "shape" not in keys or "scale" not in keys:
            raise ModelError(say("a Weibull life needs a shape and a scale; give both"))
        keys["life"] = Weibull(shape=keys.pop("shape"), scale=keys.pop("scale"))
    return keys


def _nested(values: Keys, prefix: str, depth: int) -> Any:
    if prefix in values:
        return values[prefix]
    names = [name for name in values if name.startswith(prefix + ".")]
    key = PATHS[names[0]][depth]
    inner = dict.fromkeys(name.split(".")[depth + 1] for name in names)
    if lacking := [each.name for each in key.inner if each.required and each.name not in inner]:
        raise ModelError(
            say("{key} needs {other} too; give it", key=names[0], other=f"{prefix}.{lacking[0]}")
        )
    return (key.make or dict)(**{n: _nested(values, f"{prefix}.{n}", depth + 1) for n in inner})
