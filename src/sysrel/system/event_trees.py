"""The questions about event trees."""

from dataclasses import replace
from typing import TYPE_CHECKING, Self

from sysrel.messages import say
from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.analysis.event_trees.answer import Sequences
    from sysrel.model.alignments import Alignment
    from sysrel.model.event_trees import EventTree


class EventTrees(SystemBase):
    def sequences(
        self, time: float | str | None = None, *, mean: bool = False, steady: bool = False
    ) -> "Sequences":
        """The probability and the frequency of each sequence and consequence of the event trees.

        Parameters
        ----------
        time : float or str, optional
            When the initiating event comes. By default the mission time.
        mean : bool
            Whether it may come at any time up to `time`. Take this where blocks are proof-tested.
        steady : bool
            Whether to take the steady state of a repaired system, in place of a time.

        Returns
        -------
        Sequences
            The figures of each initiating event, and the frequency of each consequence.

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
            The name of the sequence. Where several trees have it, write "initiator.sequence".

        Returns
        -------
        System
            Its cut sets, importance and uncertainty are those of the sequence.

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
            The name of the consequence.

        Returns
        -------
        System
            Its cut sets, importance and uncertainty are those of the consequence.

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
            The name of the initiating event.

        Returns
        -------
        System
            The same model without its other event trees.

        Examples
        --------
        >>> import sysrel as sr
        >>> ends = [sr.Sequence("burst", ~sr.Block("trip"))]
        >>> plant = sr.System([sr.EventTree("surge", ends), sr.EventTree("fire", ends)])
        >>> list(plant.initiator("fire").event_trees)
        ['fire']
        """
        from sysrel.model.event_trees import tree_named
        from sysrel.model.paths import may_depend_on_others

        model = self._study.model
        tree = tree_named(model, name)
        note = say(
            "The other event trees are left out, so their blocks take no shared spare or repair "
            "crew. The figures of '{name}' may differ from those in the whole model.",
            name=name,
        )
        notes = (*model.notes, note) if may_depend_on_others(model, tree) else model.notes
        return self._of(self._study.of(replace(model, event_trees={name: tree}, notes=notes)))

    def fold_certain(self) -> Self:
        """The system with a constant in place of each block whose probability is exactly 0 or 1.

        Plant models use such blocks as switches. Without them the cuts are far fewer, and real.

        Returns
        -------
        System
            It has the same probability of failure, and no such block in its cut sets.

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
