from sysrel.messages import say
from sysrel.model.features import CORE, PLANT, Support, described
from sysrel.presentation.report.subject import Subject
from sysrel.render.inputs import tables
from sysrel.render.report import LeftOut, Part

TITLE, PLACE = "Inputs", 70
_LISTED = Support(say("the list of inputs"), CORE | PLANT)


def parts(subject: Subject) -> list[Part]:
    study = subject.study
    if lacking := _LISTED.lacking(study.features):
        return [LeftOut(say("the list of inputs cannot show {what}", what=described(lacking)))]
    return list(tables(study.model, study.structure))
