from sysrel.messages import say
from sysrel.presentation.report.subject import Subject
from sysrel.render.report import LeftOut, Part
from sysrel.results.verdicts import verdict_page

TITLE, PLACE = say("Requirements"), 12


def parts(subject: Subject) -> list[Part]:
    if isinstance(subject.judged, LeftOut):
        return [subject.judged]
    labelled = ((None, each) for each in subject.verdicts)
    return list(verdict_page(labelled, subject.study.model.time_unit))
