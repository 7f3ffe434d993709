"""Every question that the studio can ask. Each calls what the command of its name calls."""

from contextlib import suppress
from typing import Any

from sysrel.errors import Error
from sysrel.messages import say
from sysrel.model.model import Model
from sysrel.render.describe import IMPORTANCES, MEASURES
from sysrel.studio.questions import fields as f
from sysrel.studio.questions.fields import Field
from sysrel.studio.questions.improving import HOW_TO_IMPROVE
from sysrel.studio.questions.pages import Verdicts
from sysrel.studio.questions.question import Asked, Question
from sysrel.studio.questions.sweeps import sweepable, swept
from sysrel.studio.questions.what_if import what_if

_USUAL = {"": say("the usual ones")}
_HAND_METHODS = {
    "reduction": say("Series and parallel reduction"),
    "pivot": say("Pivoting on a block"),
    "table": say("Table of states"),
    "polynomial": say("Polynomial"),
    "disjoint": say("Disjoint products"),
    "bounds": say("Bounds from cuts and paths"),
    "formula": say("Formulas"),
    "markov": say("Markov equations"),
    "lambda": say("Lambda method"),
    "dn": say("DN method"),
}
_VIEWS = {
    "": say("as the model is written"),
    "blocks": say("Block diagram"),
    "fault-tree": say("Fault tree"),
    "success-tree": say("Success tree"),
    "paths": say("Minimal paths"),
    "cuts": say("Minimal cuts"),
    "states": say("State graph"),
}
_SETS = (
    f.TIME,
    Field("top", f.whole, start="100"),
    Field("max_order", f.whole),
    Field("cutoff", f.fraction, hint=say("such as 1e-9")),
    f.flag("prime_implicants"),
    f.STEADY,
    f.MODE,
)


def _analyze(asked: Asked) -> Any:
    system, values = asked.system, asked.values
    if values["phases"]:
        return system.analyze_phases()
    ask = system.analyze_all if values["all"] else system.analyze
    return ask(values["time"], life=values["life"] or ())


def _importance(asked: Asked) -> Any:
    values = dict(asked.values)
    is_wanted = values.pop("measure") == "fussell-vesely"
    return asked.system.importance(**values, fussell_vesely=is_wanted or None)


def _bars(asked: Asked, answer: Any) -> Any:
    from sysrel.studio.questions.charts import importance_bars

    return importance_bars(answer, asked.values["measure"] or "criticality")


def _sweep_chart(_: Asked, answer: Any) -> Any:
    from sysrel.studio.questions.charts import sweep_curve

    return sweep_curve(answer)


def _compare(asked: Asked) -> Any:
    shortcut = asked.values["method"]
    methods = ["exact", shortcut] if shortcut else ["exact"]
    return asked.system.compare(asked.values["systems"], asked.values["time"], methods=methods)


def _needs(section: str, lack: str) -> Any:
    return lambda model: "" if getattr(model, section) else lack


def _has_tops(model: Model) -> bool:
    return len(model.tops()) > 1


def _lack_of_spread(model: Model) -> str:
    if any(each.uncertainty is not None for each in model.parameters.values()):
        return ""
    return say(
        "No parameter is uncertain. In the settings, add a parameter with its uncertainty, and "
        "write its name in a block's data."
    )


def _has_order(model: Model) -> bool:
    from sysrel.analysis.causes.inside_trees import dynamic_parts
    from sysrel.analysis.study import Study

    with suppress(Error):
        return any(True for _ in dynamic_parts(Study(model)))
    return False


_HOW_RELIABLE = (
    Question(
        "analyze",
        say("Every measure that applies. With no time, it answers for the mission time."),
        (
            f.TIMES,
            Field("life", f.pieces, hint=say("such as 0.9")),
            f.flag("all", _has_tops),
            f.PHASES,
        ),
        _analyze,
    ),
    Question(
        "what-if",
        say("Pin a baseline, then fail or change blocks, and see what each measure does."),
        (f.TIME, f.MODE),
        what_if,
        covers_trees=True,
    ),
    Question(
        "requirements",
        say("Whether the model meets each of its requirements, and by what margin."),
        (),
        lambda asked: Verdicts(asked.system.analyze()),
        lack=_needs("requirements", say("The model states no requirements.")),
    ),
    Question(
        "simulate",
        say("Monte Carlo estimates for any model. Their 95% intervals tighten as the runs grow."),
        (
            f.TIMES,
            Field("runs", f.whole, hint="100000"),
            Field("precision", f.fraction, hint=say("such as 5%")),
            f.SEED,
            f.PHASES,
        ),
        lambda asked: asked.system.simulate(**asked.values),
        is_quick=False,
    ),
    Question(
        "history",
        say("One run of the simulation, event by event, to see that the model behaves as meant."),
        (f.TIME, f.SEED),
        lambda asked: asked.system.one_run(**asked.values),
        lambda _, answer: answer.timeline(),
    ),
    Question(
        "plot",
        say("Measures against time, up to the time given."),
        (f.choice("measure", _USUAL | MEASURES), f.TIME),
        lambda asked: asked.system.plot(asked.values["measure"] or (), time=asked.values["time"]),
    ),
    Question(
        "compare",
        say("Several systems of the model side by side, ranked."),
        (
            Field("systems", f.pieces, hint=say("every top")),
            f.TIME,
            f.choice(
                "method", {"": say("exact")} | {k: _HAND_METHODS[k] for k in ("lambda", "dn")}
            ),
        ),
        _compare,
        covers_trees=True,
    ),
    Question(
        "sequences",
        say("How often each sequence and consequence of the event trees occurs."),
        (f.TIME, f.MEAN, f.STEADY),
        lambda asked: asked.system.sequences(**asked.values),
        lack=_needs("event_trees", say("The model has no event trees.")),
        covers_trees=True,
    ),
)
_WHY = (
    Question(
        "importance",
        say("How much each block and each parameter matters, by every measure."),
        (f.choice("measure", IMPORTANCES), f.TIME, f.MEAN, f.STEADY, f.MODE),
        _importance,
        _bars,
    ),
    Question(
        "cuts",
        say("The least sets of blocks whose failure fails the system, likeliest first."),
        _SETS,
        lambda asked: asked.system.cuts(**asked.values),
    ),
    Question(
        "paths",
        say("The least sets of blocks that keep the system working, likeliest first."),
        _SETS,
        lambda asked: asked.system.paths(**asked.values),
    ),
    Question(
        "failure-sequences",
        say("The likeliest orders in which blocks fail, where the order matters."),
        (f.TIME, Field("top", f.whole, start="10", is_required=True)),
        lambda asked: asked.system.failure_sequences(**asked.values),
        applies=_has_order,
    ),
    Question(
        "explain",
        say("A hand method step by step, for a reviewer to follow."),
        (f.choice("method", _HAND_METHODS), f.TIME, Field("on"), f.STEADY, f.MODE),
        lambda asked: asked.system.explain(**asked.values),
    ),
    Question(
        "sweep",
        say("The answer for each value of one parameter, or of one number in a block's data."),
        (
            Field("parameter", kind="choice", options=sweepable, is_required=True),
            Field("values", hint=say("1, 2, 5 or 1..10"), is_required=True),
            f.TIME,
        ),
        swept,
        _sweep_chart,
        is_quick=False,
    ),
    Question(
        "uncertainty",
        say("How far the answer spreads when parameters are uncertain."),
        (f.TIME, Field("runs", f.whole, hint="10000"), f.SEED, f.MEAN),
        lambda asked: asked.system.uncertainty(**asked.values),
        lack=_lack_of_spread,
        is_quick=False,
    ),
)
_TO_HAND_IN = (
    Question(
        "check",
        say("What the model holds, and what in it looks like an oversight."),
        (),
        lambda asked: asked.system.check(),
        covers_trees=True,
    ),
    Question(
        "draw",
        say("The diagram as a picture for a document."),
        (f.choice("view", _VIEWS), Field("max_blocks", f.whole, hint="80"), f.MODE),
        lambda asked: asked.system.draw(
            **{name: value for name, value in asked.values.items() if value is not None}
        ),
        covers_trees=True,
    ),
    Question(
        "report",
        say("The answer with its inputs, causes, method and assumptions, ready to be signed."),
        (f.TIMES,),
        lambda asked: asked.system.report(asked.values["time"]),
        covers_trees=True,
    ),
)
GROUPS = (
    (say("How reliable is it?"), _HOW_RELIABLE),
    (say("Why?"), _WHY),
    (say("How to improve it?"), HOW_TO_IMPROVE),
    (say("To hand in"), _TO_HAND_IN),
)
QUESTIONS = {question.name: question for _, some in GROUPS for question in some}
