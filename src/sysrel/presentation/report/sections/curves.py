from functools import partial

from sysrel.presentation.plotting import plot
from sysrel.presentation.report.subject import Subject, attempt
from sysrel.render.report import Part

TITLE, PLACE = "Curves", 40


def parts(subject: Subject) -> list[Part]:
    if subject.point.get("time") is None or subject.is_too_hard:
        return []
    times = subject.times
    end = times[-1] * (2 if len(times) == 1 else 1) if times else None
    drawn = partial(plot, subject.study, (), end, (), (), {}, None, titled=False)
    return attempt(lambda: [drawn(estimates=subject.estimates)])
