from collections.abc import Iterator
from functools import partial

from sysrel.analysis.causes.importance import Importance
from sysrel.analysis.uncertainty.propagate import propagate
from sysrel.messages import say
from sysrel.presentation.report.subject import Subject, attempt
from sysrel.render.report import Part
from sysrel.results.result import footnotes, page_of, tables_of

TITLE, PLACE = say("What moves PFDavg"), 55
_DRAWS, _SEED = 256, 1


def parts(subject: Subject) -> list[Part]:
    if not subject.is_of_mean:
        return []
    ranked = [each for each in subject.importances if isinstance(each, Importance)]
    found: list[Part] = [table for each in ranked for table in tables_of(each)[1:]]
    for each in ranked:
        gaps = {
            say("derivative by {name}", name=name): reason
            for name in each.parameters
            if (reason := each.unavailable.get(f"derivative by {name}"))
        }
        found += footnotes([], gaps)
    if any(each.uncertainty for each in subject.study.model.parameters.values()):
        found += attempt(partial(_spread, subject))
    return found


def _spread(subject: Subject) -> Iterator[Part]:
    time = subject.time if subject.times or subject.study.model.mission_time is None else None
    spread = propagate(subject.study, time, _DRAWS, _SEED, mean=True)
    return (part for part in page_of(spread) if part not in footnotes(subject.study.notes))
