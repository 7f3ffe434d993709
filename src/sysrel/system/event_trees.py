"""Event trees, and what they and alignments add to the other questions."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from sysrel.system.causes import Causes
from sysrel.system.measures import Measures
from sysrel.system.pictures import Pictures
from sysrel.system.sampling import Sampling

if TYPE_CHECKING:
    from sysrel.analysis.event_trees.answer import Sequences
    from sysrel.model.alignments import Alignment
    from sysrel.model.event_trees import EventTree

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _extended(method: _Method, home: str, *sections: str) -> _Method:
    """The method, which for a model with one of these sections goes through the function of its
    name in `home`. That gets the study, and the plain question to ask of any study."""

    @wraps(method)
    def extended(self: "EventTrees", *arguments: Any, **options: Any) -> Any:
        if sections and not any(getattr(self._study.model, each) for each in sections):
            return method(self, *arguments, **options)
        from importlib import import_module
        from inspect import signature

        given = signature(method).bind(self, *arguments, **options).arguments
        del given["self"]
        if "time" in given:
            given["time"] = self._in_unit(given["time"])

        def ask(study: Any, **changes: Any) -> Any:
            return method(self if study is self._study else self._of(study), **given | changes)

        return getattr(import_module(f"sysrel.{home}"), method.__name__)(self._study, ask, given)

    return cast(_Method, extended)


class EventTrees(Measures, Causes, Sampling, Pictures):
    analyze = _extended(Measures.analyze, "analysis.event_trees.alignments", "alignments")
    analyze_all = _extended(Measures.analyze_all, "analysis.event_trees.alignments", "alignments")
    cuts = _extended(Causes.cuts, "analysis.event_trees.cuts")
    importance = _extended(Causes.importance, "analysis.event_trees.importance", "event_trees")
    uncertainty = _extended(Sampling.uncertainty, "analysis.event_trees.uncertainty", "event_trees")
    draw = _extended(Pictures.draw, "presentation.event_trees")
    report = _extended(Pictures.report, "presentation.event_trees", "event_trees")

    def sequences(
        self, time: float | str | None = None, *, mean: bool = False, steady: bool = False
    ) -> "Sequences":
        """The probability and the frequency of each sequence and consequence of the event trees.

        Parameters
        ----------
        time : float or str, optional
            When the initiating event comes. By default the mission time.
        mean : bool
            It may come at any time up to `time`. Take this where blocks are proof-tested.
        steady : bool
            Take the steady state of a repaired plant.

        Returns
        -------
        Sequences

        Examples
        --------
        >>> import sysrel as sr
        >>> trip = sr.Block("trip", sr.Fixed(0.75))
        >>> tree = sr.EventTree("surge", [sr.Sequence("burst", ~trip, "release")], "2/y")
        >>> sr.System(tree).sequences().consequences
        {'release': {'per_year': 0.5}}
        """
        from sysrel.analysis.event_trees.sequences import sequences

        return sequences(self._study, self._in_unit(time), steady=steady, mean=mean)

    def sequence(self, name: str) -> Self:
        """The system that has failed when this sequence occurs, given its initiating event.

        Parameters
        ----------
        name : str
            Where several trees have it, write "initiator.sequence".

        Returns
        -------
        System

        Examples
        --------
        >>> import sysrel as sr
        >>> alarm, trip = (sr.Block(name, sr.Fixed(0.75)) for name in ("alarm", "trip"))
        >>> tree = sr.EventTree("surge", [sr.Sequence("late", ~alarm & trip)])
        >>> sr.System(tree).sequence("late").unreliability()
        0.1875
        """
        return self._outcome(name, None)

    def consequence(self, name: str) -> Self:
        """The system that has failed when this consequence occurs, given an initiating event.

        Parameters
        ----------
        name : str

        Returns
        -------
        System

        Examples
        --------
        >>> import sysrel as sr
        >>> trip = sr.Block("trip", sr.Fixed(0.75))
        >>> tree = sr.EventTree("surge", [sr.Sequence("burst", ~trip, "release")], "2/y")
        >>> [cut.blocks for cut in sr.System(tree).consequence("release").cuts()]
        [('trip',)]
        """
        return self._outcome(None, name)

    def initiator(self, name: str) -> Self:
        """The model with only this one of its event trees.

        Parameters
        ----------
        name : str

        Returns
        -------
        System

        Examples
        --------
        >>> import sysrel as sr
        >>> ends = [sr.Sequence("burst", ~sr.Block("trip"))]
        >>> plant = sr.System([sr.EventTree("surge", ends), sr.EventTree("fire", ends)])
        >>> list(plant.initiator("fire").event_trees)
        ['fire']
        """
        from sysrel.model.event_trees import tree_named

        model = self._study.model
        return self._of(self._study.of(replace(model, event_trees={name: tree_named(model, name)})))

    def fold_certain(self) -> Self:
        """The system with a constant in place of each block whose probability is exactly 0 or 1.

        Plant models use such blocks as switches. Without them the cuts are far fewer, and real.

        Returns
        -------
        System

        Examples
        --------
        >>> import sysrel as sr
        >>> pump, flag = sr.Block("pump", sr.Fixed(0.9)), sr.Block("flag", sr.Fixed(0))
        >>> [cut.blocks for cut in sr.System(pump | flag).fold_certain().cuts()]
        [('pump',)]
        """
        from sysrel.model.certain import folded

        return self._of(self._study.of(folded(self._study.model)))

    @property
    def event_trees(self) -> "dict[str, EventTree]":
        """The event trees, by the names of their initiating events.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.Block("a")).event_trees
        {}
        """
        return dict(self._study.model.event_trees)

    @property
    def alignments(self) -> "dict[str, Alignment]":
        """The alignments, by name.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.Block("a")).alignments
        {}
        """
        return dict(self._study.model.alignments)

    def _outcome(self, sequence: str | None, consequence: str | None) -> Self:
        from sysrel.model.outcomes import find_outcome, with_outcome

        model = self._study.model
        outcome = find_outcome(model, sequence=sequence, consequence=consequence)
        return self._of(self._study.of(with_outcome(model, outcome), consequence or sequence or ""))
