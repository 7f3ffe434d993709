"""`System`: the thin front that users hold. Each file here adds one family of questions."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from sysrel.analysis.study import Study
from sysrel.results.result import reading_in
from sysrel.system.causes import Causes
from sysrel.system.contents import Contents
from sysrel.system.designing import Designing
from sysrel.system.event_trees import EventTrees
from sysrel.system.measures import Measures
from sysrel.system.pictures import Pictures
from sysrel.system.sampling import Sampling

if TYPE_CHECKING:
    from pandas import DataFrame

    from sysrel.analysis.check import Check


class System(EventTrees, Contents, Measures, Causes, Sampling, Designing, Pictures):
    """A structure with all that ties its blocks' failures together.

    It never changes, compiles once, and may be used from several threads.

    Parameters
    ----------
    structure : Structure, or several Diagrams, or EventTrees
        With several tops, `select` picks one, and `analyze_all` and `compare` take them all.
    common_cause, environments, phases : iterables of CommonCause, Environment and Phase
    event_trees, alignments : iterables of EventTree and Alignment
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

    @property
    def reading(self) -> dict[str, str]:
        """For a model that comes from a table, what each column was read as, by its header.

        Examples
        --------
        >>> import pandas as pd, sysrel as sr
        >>> sr.load(pd.DataFrame({"Part": ["fan"], "FIT": [50], "Price": [9], "Bin": [3]})).reading
        {'Part': 'name', 'FIT': 'rate (fit)', 'Price': 'cost', 'Bin': 'ignore'}
        """
        return reading_in(self._study.model.notes)

    def check(self) -> "Check":
        """What the model holds, and what in it looks like an oversight. It computes nothing."""
        from sysrel.analysis.check import check

        return check(self._study)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file (.yaml, .json), an Open-PSA file (.xml) or a Galileo file (.dft)."""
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
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> System:
    """Read a model file, a parts list, a graph, or one or more Open-PSA files.

    A pandas DataFrame is read as the same table in a file would be: a parts list or an edge list.

    Parameters
    ----------
    path, *more : paths, or one DataFrame
    terminals : names, or "all"
        For a graph: the nodes that must stay connected.
    link_reliability, node_reliability : float, optional
        For the links and nodes to which a graph gives no data.
    directed : bool
        Whether a graph's links are one-way.
    allow_outside : bool
        Whether a model may read files outside its folder.
    columns : mapping of text to text, optional
        For a header of a table, what its column means: "quantity", "rate (fit)" or "ignore".
    sheet, encoding : str, optional
        The sheet of a workbook and the encoding of a text file, in place of the guess.

    Returns
    -------
    System

    Examples
    --------
    >>> import pandas as pd, sysrel as sr
    >>> parts = pd.DataFrame({"Part": ["fan"], "Speed of failing": [50]})
    >>> round(sr.load(parts, columns={"Speed of failing": "rate (fpmh)"}).mttf())
    20000
    """
    from sysrel.formats.load import read_model

    choices = None
    if columns or sheet is not None or encoding is not None:
        from sysrel.formats.spreadsheet.choices import Choices

        choices = Choices(dict(columns or {}), sheet, encoding)
    model = read_model(
        [path, *more],
        terminals=terminals,
        link_reliability=link_reliability,
        node_reliability=node_reliability,
        directed=directed,
        allow_outside=allow_outside,
        choices=choices,
    )
    return System._of(Study(model))
