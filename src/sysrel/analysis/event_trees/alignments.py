"""What alignments add to `analyze`: the system in each phase, and the mean over them."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from sysrel.analysis.measures import analyze as plain
from sysrel.analysis.measures.answer import Analyses, Analysis
from sysrel.analysis.study import Study
from sysrel.messages import say
from sysrel.model.alignments import in_phase
from sysrel.results.result import footnotes
from sysrel.results.table import Cell, Table

_MEASURES = {"unreliability": say("Unreliability"), "unavailability": say("Unavailability")}


class AlignedAnalysis(Analysis):
    # A slot stays out of `vars`, from which a plain `Analysis` is copied.
    __slots__ = ("alignments",)
    alignments: dict[str, dict[str, Any]]

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"alignments": self.alignments}

    def _page(self) -> list[str | Table]:
        return _with_tables(super()._page(), list(self.alignment_tables()))

    def alignment_tables(self) -> Iterator[Table]:
        for name, alignment in self.alignments.items():
            keys = [key for key in _MEASURES if key in alignment]
            rows: list[list[Cell]] = [
                [phase, each["fraction"], *(each[key] for key in keys)]
                for phase, each in alignment["phases"].items()
            ]
            rows.append([say("Weighted by time"), 1.0, *(alignment[key] for key in keys)])
            columns = [say("Phase"), say("Share of the time"), *(_MEASURES[key] for key in keys)]
            yield Table(
                say("{system} in alignment {name}", system=self.system, name=name), columns, rows
            )


class _AlignedAnalyses(Analyses):
    def _page(self) -> list[str | Table]:
        aligned = (each for each in self.systems.values() if isinstance(each, AlignedAnalysis))
        return _with_tables(
            super()._page(), [t for each in aligned for t in each.alignment_tables()]
        )


def _with_tables(page: list[str | Table], tables: list[Table]) -> list[str | Table]:
    end = max(place for place, part in enumerate(page, 1) if isinstance(part, Table))
    return [*page[:end], *tables, *page[end:]]


def analyze(study: Study, ask: Callable[..., Analysis], _: Mapping[str, Any]) -> AlignedAnalysis:
    """Each phase lasts its share of the longest time that is asked for."""
    answer = AlignedAnalysis(**vars(ask(study)))
    answer.alignments = {}
    time = max((p["time"] for p in answer.points if p["time"] is not None), default=None)
    keys = [key for key in _MEASURES if answer.points and key in answer.points[0]]
    for name, alignment in study.model.alignments.items():
        phases: dict[str, dict[str, Any]] = {}
        for phase in alignment.phases:
            own = None if time is None else time * float(phase.fraction)
            variant = study.of(in_phase(study.model, phase, study.structure), study.name)
            found = ask(variant, time=own, life=(), estimates=False)
            phases[phase.name] = {"fraction": float(phase.fraction), "time": own}
            for key in keys:
                # With its only repaired blocks switched out, a system is down once it has failed.
                phases[phase.name][key] = found.points[0].get(key, found.points[0]["unreliability"])
                if math.isnan(phases[phase.name][key] or 0) and key in found.unavailable:
                    answer.notes += footnotes([], {f"{name}.{phase.name}": found.unavailable[key]})
        means = {
            key: math.fsum(each["fraction"] * each[key] for each in phases.values()) for key in keys
        }
        answer.alignments[name] = {"time": time, **means, "phases": phases}
    if time is not None:
        answer.notes.append(
            say(
                "Each phase of an alignment starts with new blocks, and lasts its share of "
                "{time:.10g} {unit}.",
                time=time,
                unit=answer.time_unit,
            )
        )
    return answer


def analyze_all(study: Study, ask: Callable[..., Analyses], _: Mapping[str, Any]) -> Analyses:
    def aligned(name: str, answer: Analysis) -> AlignedAnalysis:
        top = study.model.tops().get(name)
        whole = study if top is None else study.of(replace(study.model, system=top), name)

        def ask_one(variant: Study, time: float | None = None, **_: Any) -> Analysis:
            return answer if variant is whole else plain.analyze(variant, time, {})

        return analyze(whole, ask_one, {})

    return _AlignedAnalyses({name: aligned(name, e) for name, e in ask(study).systems.items()})
