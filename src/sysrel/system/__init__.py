"""`System`: the thin front that users hold. Each file here adds one family of questions."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sysrel.analysis.study import Study
from sysrel.system.causes import Causes
from sysrel.system.contents import Contents
from sysrel.system.designing import Designing
from sysrel.system.measures import Measures
from sysrel.system.pictures import Pictures
from sysrel.system.sampling import Sampling

if TYPE_CHECKING:
    from pandas import DataFrame

    from sysrel.analysis.check import Check


class System(Contents, Measures, Causes, Sampling, Designing, Pictures):
    """A structure with all that ties its blocks' failures together.

    It never changes, compiles once, and may be used from several threads.

    Parameters
    ----------
    structure : Structure, or several Diagrams
        With several tops, `select` picks one, and `analyze_all` and `compare` take them all.
    common_cause, environments, phases : iterables of CommonCause, Environment and Phase
    repair_crews : int, optional
        By default, as many as needed.
    design : Design, optional
    title : str
    time_unit : {"h", "s", "min", "d", "wk", "mo", "y"}
        The unit of bare numbers and of results. Numbers typed with a unit are converted to it.
    mission_time : float or str, optional
        The time of a question that gives none.
    diagrams, blocks, parameters : iterables of Diagram, Block and Parameter
        Those that the model holds although the structure does not use them.

    Examples
    --------
    >>> import sysrel as sr
    >>> a, b = (sr.Block(name, sr.Exponential(rate=1e-3)) for name in "ab")
    >>> round(sr.System(a | b).mttf())
    1500
    """

    def check(self) -> "Check":
        """What the model holds, and what in it looks like an oversight. It computes nothing."""
        from sysrel.analysis.check import check

        return check(self._study)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a model file (.yaml, .json) or as Open-PSA (.xml)."""
        from sysrel.formats.save import write_model

        write_model(self._study.model, path)

    def __repr__(self) -> str:
        model = self._study.model
        size = "1 block" if len(model.blocks) == 1 else f"{len(model.blocks)} blocks"
        return f"<System {model.title + ' ' if model.title else ''}of {size}>"


def load(
    path: "str | os.PathLike[str] | DataFrame",
    *more: str | os.PathLike[str],
    terminals: Sequence[str] | str | None = None,
    link_reliability: float | None = None,
    node_reliability: float | None = None,
    directed: bool = False,
    allow_outside: bool = False,
) -> System:
    """Read a model file, a parts list, a graph, or one or more Open-PSA files.

    A pandas DataFrame is read as the same table in a file would be: a parts list or an edge list.
    A graph needs `terminals` (names, or "all"), and the two reliabilities serve the links and
    nodes that it gives no data. `allow_outside` lets a model read files outside its folder.
    """
    from sysrel.formats.load import read_model

    model = read_model(
        [path, *more],
        terminals=terminals,
        link_reliability=link_reliability,
        node_reliability=node_reliability,
        directed=directed,
        allow_outside=allow_outside,
    )
    return System._of(Study(model))
