"""The formula method: a system's measures in the model's own symbols."""

from sysrel.analysis.explain.page import Working
from sysrel.analysis.explain.subject import Subject
from sysrel.analysis.explain.symbolic.checking import finished, require_some
from sysrel.analysis.explain.symbolic.laws import with_symbols
from sysrel.analysis.explain.symbolic.sheet import Sheet
from sysrel.analysis.explain.symbolic.symbols import Symbols
from sysrel.analysis.explain.symbolic.three_states import three_states
from sysrel.analysis.explain.symbolic.two_states import repaired, unrepaired
from sysrel.analysis.study import Study
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.features import CORE, PROOF_TEST, THREE_STATE, TIME_FORMULA, Support, described

IN_SYMBOLS = Support(
    say("a formula"),
    CORE - {PROOF_TEST, TIME_FORMULA},
    lambda lacking: UnsupportedError(
        say(
            "there is no formula with {features}; {@analyze} gives the value",
            features=described(lacking),
        )
    ),
)


def formula(study: Study, time: float | None) -> Working:
    IN_SYMBOLS.require(study.features)
    sheet = Sheet(Symbols(study.model.parameters))
    tagged = with_symbols(study, sheet.symbols)
    if THREE_STATE in study.features:
        three_states(sheet, tagged)
    elif study.features.is_repairable:
        repaired(sheet, Subject.of(tagged))
    else:
        unrepaired(sheet, Subject.of(tagged))
    require_some(sheet)
    return finished(sheet, study, time, say("Formulas of {system}", system=study.name))
