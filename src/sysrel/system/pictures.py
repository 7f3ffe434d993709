"""Drawings, plots and the report."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from sysrel.errors import Error
from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.render.picture import Picture
    from sysrel.render.report import Report


class Pictures(SystemBase):
    """Each result has `save(path)`, and shows itself in a notebook."""

    def draw(
        self,
        view: str | None = None,
        *,
        shade: str | None = None,
        time: float | str | None = None,
        mode: str | None = None,
        max_blocks: int = 80,
    ) -> "Picture":
        """The system as "blocks", "fault-tree", "success-tree", "paths", "cuts" or "states".

        `shade` names a measure of importance, taken at `time`. Past `max_blocks` boxes, the
        deepest parts are folded.

        >>> import sysrel as sr
        >>> sr.System(sr.Block("a") | sr.Block("b")).draw("fault-tree")
        <Picture: Fault tree of system>
        """
        from sysrel.presentation.drawing import drawing
        from sysrel.render.picture import Picture

        made = drawing(self._study, view, shade, self._in_unit(time), mode, max_blocks)
        return Picture(made.figure, made.description, made.notes)

    def plot(
        self,
        measures: str | Iterable[str] = (),
        *,
        time: float | str | None = None,
        systems: Iterable[str] = (),
        methods: Iterable[str] = (),
        times: Mapping[str, float | str] | None = None,
        sweep: Mapping[str, Iterable[float | str]] | None = None,
        mode: str | None = None,
        estimates: bool = True,
    ) -> "Picture":
        """A panel for each measure, by default for those that apply.

        Curves run to `time`, with one for each of the `systems`, of the `methods`, and of the
        values of a parameter in `sweep`. A measure of importance gives bars at `time`, and
        "front" the cost front of the model's design. What has no exact method is estimated.
        With `times`, as in {"dn": 240}, each method is taken at one time of its own.
        """
        from sysrel.presentation.plotting import plot

        time, sweep = self._in_unit(time), sweep or {}
        own = {method: self._in_unit(each) for method, each in (times or {}).items()}
        return plot(
            self._study,
            measures,
            time,
            systems,
            methods,
            sweep,
            mode,
            estimates=estimates,
            times=own,
        )

    def report(
        self, time: float | str | Iterable[float | str] | None = None, *, estimates: bool = True
    ) -> "Report":
        """One HTML page with the answer, the diagram, curves, causes, inputs and assumptions."""
        from sysrel.presentation.report.assemble import report

        return report(self._study, self._in_unit(time), estimates)

    def _repr_svg_(self) -> str | None:
        try:
            return self.draw().to_svg()
        except Error:
            return None
