"""Gathering what the drawing of an event tree shows, and the report of a model of event trees."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from sysrel.analysis.study import Study, as_times
from sysrel.errors import Error, ModelError
from sysrel.messages import joined, message_of, say
from sysrel.model.features import PROOF_TEST
from sysrel.numerics.checks import check_count
from sysrel.render.picture import Picture

if TYPE_CHECKING:
    from sysrel.analysis.event_trees.answer import Sequences
    from sysrel.model.event_trees import EventTree
    from sysrel.render.report import Part, Report
    from sysrel.render.scene import Figure

VIEW = "event-tree"
_MOST_PATHS, _MOST_CARDS, _MOST_CUTS = 5000, 6, 8


def draw(study: Study, ask: Callable[..., Picture], given: Mapping[str, Any]) -> Picture:
    model, view = study.model, given.get("view")
    if view != VIEW and (view is not None or model.system is not None or not model.event_trees):
        return ask(study)
    from sysrel.model.event_trees import sound_trees
    from sysrel.render.drawing.boxes import Look
    from sysrel.render.drawing.event_tree import stacked
    from sysrel.render.drawing.sheet import sheet

    if given.get("shade") is not None or given.get("mode") is not None:
        raise ModelError(say("an event tree takes no {$shade} or {$mode}; pick a {$sequence} too"))
    check_count("max_blocks", most := given.get("max_blocks", 80), 2, _MOST_PATHS)
    trees, notes = list(sound_trees(model).values()), list[str]()
    body = stacked([_figure(study, tree, given.get("time"), most, notes) for tree in trees])
    kind = say("Event tree") if len(trees) == 1 else say("Event trees")
    subtitle = joined([kind, trees[0].label], ": ") if len(trees) == 1 and trees[0].label else kind
    notes = list(dict.fromkeys(notes))
    title, subtitle = (model.title, subtitle) if model.title else (subtitle, "")
    key = say("A branch shows its probability, given the path before it.")
    figure = sheet(body, Look(model.time_unit), str(title), str(subtitle), [key, *notes])
    return Picture(figure, _description(trees), [*model.notes, *notes])


def _description(trees: "list[EventTree]") -> str:
    return str(say("Event tree of {names}", names=", ".join(tree.name for tree in trees)))


def _figure(
    study: Study, tree: "EventTree", time: float | None, most: int, notes: list[str]
) -> "Figure":
    from sysrel.analysis.event_trees.evaluation import Paths
    from sysrel.analysis.event_trees.means import mean_notes
    from sysrel.analysis.event_trees.sequences import evaluate, terms_of
    from sysrel.model.forks import Fork, Forks
    from sysrel.model.outcomes import per_year
    from sysrel.render.drawing.event_tree import Drawn, draw_event_tree, rows_of

    forks, chances = Forks(tree), dict[Fork, float]()
    rows = rows_of(forks)
    try:
        paths = Paths(study, [tree])
        moment = paths.moment(time, steady=False, mean=PROOF_TEST in paths.whole.features)
        sums = [terms_of([fork.route], moment) for fork in forks.every]
        chances = dict(zip(forks.every, evaluate(paths, sums, moment), strict=True))
        notes += filter(None, [moment.words(study.model.time_unit)])
        notes += mean_notes(paths.whole, moment.time) if moment.is_mean else []
    except Error as error:
        reason = error.problems[0].message if isinstance(error, ModelError) else message_of(error)
        notes.append(say("The tree has no figures: {reason}.", reason=reason))
    if len(rows) > len(tree.sequences) and chances:
        notes.append(say("Where several paths lead to one sequence, each row is one path."))
    if len(rows) > most:
        kept = set(sorted(rows, key=lambda row: -chances.get(row.fork, 0))[:most])
        notes.append(
            say(
                "Of the {count} paths of {name}, the less likely are left out; {$max_blocks} "
                "allows more than {most}.",
                count=len(rows),
                name=tree.name,
                most=most,
            )
        )
        rows = [row for row in rows if row in kept]
    frequency = per_year(study.model, tree.frequency)
    return draw_event_tree(Drawn(forks, tree.name, rows, chances, frequency))


def last_time(times: Any) -> float | None:
    return None if times is None else float(as_times(times).max())


def answer_of(study: Study, time: float | None) -> "Sequences":
    """Under proof tests the mean, since the event may come at any time between them."""
    from sysrel.analysis.event_trees.evaluation import Paths
    from sysrel.analysis.event_trees.sequences import sequences
    from sysrel.model.event_trees import sound_trees

    features = Paths(study, sound_trees(study.model).values()).whole.features
    return sequences(study, time, steady=False, mean=PROOF_TEST in features)


def tree_parts(study: Study, answer: "Sequences", time: float | None) -> "Iterator[Part]":
    from sysrel.render.drawing.boxes import Look
    from sysrel.render.drawing.sheet import sheet
    from sysrel.results.result import page_of

    for tree in study.model.event_trees.values():
        notes: list[str] = []
        body = _figure(study, tree, time, 80, notes)
        figure = sheet(body, Look(study.model.time_unit), "", tree.label, notes, 4.0)
        yield Picture(figure, _description([tree]), [])
    yield say("A branch shows its probability, given the path before it.")
    yield from page_of(answer)


def report(study: Study, ask: "Callable[..., Report]", given: Mapping[str, Any]) -> "Report":
    """A model with a system has the usual report, in which its event trees are one section."""
    model = study.model
    outcome = model.system
    # The usual sections would show the blocks that choose between initiators, and not their shares.
    if outcome is not None and len(getattr(outcome, "choosers", ())) < 2:
        return ask(study)
    from sysrel.analysis.event_trees.evaluation import Paths
    from sysrel.formats.entered import Entered
    from sysrel.model.event_trees import sound_trees
    from sysrel.model.paths import joined_by
    from sysrel.presentation.report.input_tables import input_tables
    from sysrel.presentation.report.sections import method
    from sysrel.presentation.report.subject import attempt, within_time
    from sysrel.presentation.report.title_block import title_block
    from sysrel.render.describe import Headline, number
    from sysrel.render.report import LeftOut, Report, Section
    from sysrel.results.verdicts import tally, verdict_page

    trees, time = sound_trees(model), last_time(given.get("time"))
    found = within_time(lambda: answer_of(study, time), 20.0)
    cards, sections = [], []
    if isinstance(found, LeftOut):
        sections.append(Section(say("Event trees"), [found]))
    else:
        answer, ranked = found, _ranked(found)
        cards = [
            Headline(name, number(value), detail) for _, name, value, detail in ranked[:_MOST_CARDS]
        ]
        sections.append(
            Section(say("Event trees"), attempt(lambda: tree_parts(study, answer, time)))
        )
        said = set(model.notes)
        cuts = [
            part
            for kind, name, *_ in ranked
            for part in attempt(_cuts(study, kind, name, answer, said))
        ]
        sections += [Section(say("Likeliest cuts"), cuts)] * bool(cuts)
    held = joined_by("series", Paths(study, trees.values()).terms)
    entered = Entered(model)
    sections.append(Section(say("Inputs"), list(input_tables(model, [held], entered))))
    sections += [Section(say("Notes from reading the model"), model.notes)] * bool(model.notes)
    sections.append(Section(method.TITLE, [method.INDEPENDENCE]))
    outcome_of_all = ""
    if model.requirements:
        judged = within_time(lambda: _verdicts(study, given.get("estimates", True)), 20.0)
        if isinstance(judged, LeftOut):
            sections.insert(1, Section(say("Requirements"), [judged]))
        else:
            page = verdict_page(((None, each) for each in judged), model.time_unit)
            sections.insert(1, Section(say("Requirements"), page))
            outcome_of_all = tally(judged)
    return Report(
        model.title or say("Event tree report"),
        _description([*trees.values()]),
        cards,
        sections,
        title_block(model, entered, outcome_of_all),
    )


def _verdicts(study: Study, estimates: bool) -> list[dict[str, Any]]:
    """As `analyze` gives them for a model with no system: on each of its tops."""
    from sysrel.analysis.measures.analyze import analyze
    from sysrel.presentation.questions import selected
    from sysrel.presentation.requirements import judge_tops
    from sysrel.simulation.on_demand import estimate

    estimator = estimate if estimates else None
    tops = [selected(study, name) for name in study.model.tops()]
    answers = [(analyze(each, None, {}, estimator), each) for each in tops]
    judge_tops(answers, estimator)
    if not (verdicts := [each for answer, _ in answers for each in answer.requirements]):
        raise ModelError(say("the model has no system to judge; pick one with {$system}"))
    return verdicts


def _ranked(answer: "Sequences") -> list[tuple[str, str, float, str]]:
    """The consequences, or else the likeliest sequences: kind, name, figure, and what that is."""
    yearly, given = say("a year"), say("given the initiating event")
    ranked = [
        ("consequence", name, each["per_year"], yearly)
        for name, each in answer.consequences.items()
        if each["per_year"] is not None
    ]
    if ranked:
        return ranked
    prefix = len(answer.initiators) > 1
    for start, initiator in answer.initiators.items():
        key, words = (
            ("probability", given) if initiator["per_year"] is None else ("per_year", yearly)
        )
        for end, each in initiator["sequences"].items():
            ranked += [("sequence", f"{start}." * prefix + end, each[key], words)] * (each[key] > 0)
    return sorted(ranked, key=lambda each: -each[2])[:_MOST_CARDS]


def _cuts(
    study: Study, kind: str, name: str, answer: "Sequences", said: set[str]
) -> "Callable[[], Iterator[Part]]":
    from sysrel.analysis.causes.point import one_point
    from sysrel.analysis.causes.sets import MinimalSets
    from sysrel.analysis.event_trees.cuts import cuts
    from sysrel.model.certain import folded
    from sysrel.model.outcomes import find_outcome, with_outcome
    from sysrel.results.result import footnotes, tables_of

    def ask(each: Study) -> MinimalSets:
        return MinimalSets(one_point(each, answer.time, jointly=True), "cut", top=_MOST_CUTS)

    def parts() -> "Iterator[Part]":
        names = {"sequence": None, "consequence": None, kind: name}
        model = folded(with_outcome(study.model, find_outcome(study.model, **names)))
        found = cuts(study.of(model, name), ask, {})
        # An outcome of success alone has only the empty set, which says nothing.
        if found.count and 0 not in found.count_by_order:
            yield tables_of(found)[0]
            yield from footnotes([note for note in found.notes if note not in said])
            said.update(found.notes)

    return parts
