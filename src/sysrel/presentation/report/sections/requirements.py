from sysrel.presentation.report.subject import Subject
from sysrel.render.report import LeftOut, Part
from sysrel.results.verdicts import verdict_page

TITLE, PLACE = "Requirements", 12


def parts(subject: Subject) -> list[Part]:
    if isinstance(answer := subject.answer, LeftOut):
        return [answer] * bool(subject.study.model.requirements)
    return list(verdict_page(((None, each) for each in answer.requirements), answer.time_unit))
