from sysrel.messages import say
from sysrel.presentation.report.subject import Subject, attempt
from sysrel.render.report import Part
from sysrel.results.result import footnotes, page_of

TITLE, PLACE = say("Likeliest failure sequences"), 62
_MOST_OF_A_PART, _MOST_ROWS = 5, 40


def parts(subject: Subject) -> list[Part]:
    return attempt(lambda: _listed(subject)) if subject.study.is_dynamic_tree else []


def _listed(subject: Subject) -> list[Part]:
    from sysrel.analysis.causes.failure_sequences import failure_sequences
    from sysrel.analysis.causes.inside_trees import dynamic_parts

    study = subject.study
    if not (count := len(list(dynamic_parts(study)))):
        return []
    top = max(1, min(_MOST_OF_A_PART, _MOST_ROWS // count))
    page = page_of(failure_sequences(study, subject.time, top))
    return [each for each in page if each not in footnotes(study.notes)]
