from sysrel.messages import say
from sysrel.presentation.drawing import drawing
from sysrel.presentation.report.subject import Subject, attempt
from sysrel.render.picture import Picture
from sysrel.render.report import LeftOut, Part

TITLE, PLACE = "Diagram", 20
_MOST_DRAWN = 45


def parts(subject: Subject) -> list[Part]:
    return attempt(lambda: _drawn(subject))


def _drawn(subject: Subject) -> list[Part]:
    first, *others = subject.importances
    shade = None if others or isinstance(first, LeftOut) or not subject.point else first
    made = drawing(subject.study, shade=shade, max_blocks=_MOST_DRAWN, titled=False)
    folded = [say("Some parts are folded. Their logic is among the inputs.")] * bool(made.notes)
    return [Picture(made.figure, made.description, []), *folded]
