from collections.abc import Iterator
from functools import partial

from sysrel.messages import say
from sysrel.presentation.report.input_tables import input_tables
from sysrel.presentation.report.subject import Subject, attempt
from sysrel.render.inputs import listable
from sysrel.render.report import Part

TITLE, PLACE, IS_OF_THE_MODEL = say("Inputs"), 70, True


def parts(subject: Subject) -> list[Part]:
    return attempt(partial(_listed, subject), 30.0)


def _listed(subject: Subject) -> Iterator[Part]:
    listable(subject.study.model, subject.roots)
    yield from input_tables(subject.study.model, subject.roots, subject.entered)
