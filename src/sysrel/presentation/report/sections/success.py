from collections.abc import Iterator
from functools import partial

from sysrel.analysis.measures.analyze import analyze
from sysrel.analysis.measures.answer import summary
from sysrel.messages import say
from sysrel.model.features import THREE_STATE
from sysrel.model.structure import Structure
from sysrel.presentation.questions import selected
from sysrel.presentation.report.subject import Subject, attempt, within_time
from sysrel.render.inputs import listable, meaning_of, without_empty_columns
from sysrel.render.report import LeftOut, Part
from sysrel.results.table import Cell, Table

TITLE, PLACE, IS_OF_THE_MODEL = say("What success means"), 18, True
_MOST_OTHERS_ANSWERED = 12
_MOST_COLUMNS = 8
_SYSTEMS_SIDE_BY_SIDE = 3


def parts(subject: Subject) -> list[Part]:
    return attempt(partial(_defined, subject)) + attempt(partial(_others, subject))


def _defined(subject: Subject) -> Iterator[Part]:
    model = subject.study.model
    listable(model, subject.roots)
    named: list[tuple[str, Structure]] = [(each.name, each.structure) for each in subject.studies]
    named += subject.other_tops.items()
    named += [(say("phase {name}", name=each.name), each.system) for each in model.phases]
    rows: list[list[Cell]] = [
        [name, getattr(structure, "label", ""), meaning_of(structure)] for name, structure in named
    ]
    columns = [say("System"), say("Label"), say("Meaning")]
    yield from without_empty_columns(say("Definitions"), columns, rows)
    if THREE_STATE in subject.study.features:
        yield say(
            "The system has failed open if no path can conduct, and short if some path cannot "
            "stop conducting. It works if it has done neither."
        )


def _others(subject: Subject) -> Iterator[Part]:
    names, answer = list(subject.other_tops)[:_MOST_OTHERS_ANSWERED], subject.answer
    if not names or isinstance(answer, LeftOut) or subject.is_too_hard:
        return
    times = None if subject.time is None else [subject.time]
    studies = (selected(subject.study, name) for name in names)
    answers = []
    for each in studies:
        found = within_time(partial(analyze, each, times, {}, subject.estimator))
        if isinstance(found, LeftOut):
            yield say("No answer for {system}: {reason}.", system=each.name, reason=found.reason)
        else:
            answers.append((each.name, found))
    if not answers:
        return
    table, *words = summary(say("System"), answers)
    if not isinstance(table, str):
        table = table._replace(title=say("The answers for the other systems of the model"))
        yield from _fitting_a_page(table)
    yield from (each for each in words if each not in subject.footnotes)


def _fitting_a_page(table: Table) -> Iterator[Table]:
    """A repaired plant has some twenty measures, so they become the rows."""
    if len(table.columns) <= _MOST_COLUMNS:
        yield table
        return
    for start in range(0, len(table.rows), _SYSTEMS_SIDE_BY_SIDE):
        systems = table.rows[start : start + _SYSTEMS_SIDE_BY_SIDE]
        (_, *names), *rows = zip(table.columns, *systems, strict=True)
        yield Table(table.title, [say("Measure"), *map(str, names)], rows)
