from sysrel.messages import say
from sysrel.presentation.report.subject import Subject, attempt
from sysrel.render.report import Part
from sysrel.results.result import page_of

TITLE, PLACE = say("Phases"), 30


def parts(subject: Subject) -> list[Part]:
    if not subject.study.model.phases:
        return []
    from sysrel.analysis.measures.phases import analyze_phases

    return attempt(lambda: page_of(analyze_phases(subject.study, subject.estimator)))
