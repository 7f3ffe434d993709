from sysrel.messages import say
from sysrel.presentation.report.subject import Subject
from sysrel.render.report import Part

TITLE, PLACE, IS_OF_THE_MODEL = say("Notes from reading the model"), 72, True


def parts(subject: Subject) -> list[Part]:
    return list(subject.study.model.notes)
