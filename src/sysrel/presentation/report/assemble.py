"""Putting the report together from its sections."""

import pkgutil
from collections.abc import Iterable
from importlib import import_module

from sysrel.analysis.study import Study
from sysrel.model.model import blocks_in
from sysrel.presentation.report import sections
from sysrel.presentation.report.sections.answer import cards
from sysrel.presentation.report.subject import Subject
from sysrel.render.describe import counted
from sysrel.render.report import Report, Section


def report(study: Study, time: float | Iterable[float] | None, estimates: bool = True) -> Report:
    subject, structure = Subject(study, time, estimates), study.structure
    names = (each.name for each in pkgutil.iter_modules(sections.__path__, f"{sections.__name__}."))
    modules = sorted(map(import_module, names), key=lambda module: module.PLACE)
    shown = [Section(each.TITLE, parts) for each in modules if (parts := each.parts(subject))]
    naming = [study.name * (study.name != "system"), getattr(structure, "label", "")]
    subtitle = [": ".join(filter(None, naming)), counted(len(blocks_in(structure)), "block")]
    title = study.model.title or "Reliability report"
    return Report(title, " · ".join(filter(None, subtitle)), cards(subject), shown)
