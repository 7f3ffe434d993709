"""The record of a question. The page makes its form from it, and shows its answer's page."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from sysrel.model.model import Model
from sysrel.studio.questions.fields import Field
from sysrel.system import System

if TYPE_CHECKING:
    from sysrel.render.picture import Picture

Values = dict[str, Any]


class Asked(NamedTuple):
    system: System
    values: Values
    """By the names of the fields, as they are read."""
    baseline: Callable[[], System]
    failed: list[str]
    text: str
    load: Callable[[str], System]
    """The same system, from another version of the `text`."""


class Question(NamedTuple):
    name: str
    purpose: str
    fields: tuple[Field, ...]
    ask: Callable[[Asked], Any]
    """It gives a Result, a Picture or a Report."""
    picture: "Callable[[Asked, Any], Picture | None] | None" = None
    """Of the answer."""
    lack: Callable[[Model], str] = lambda _: ""
    """What the model must gain before the question can be asked, if anything."""
    model: Callable[[Any], System] | None = None
    """The model that the answer proposes."""
    applies: Callable[[Model], object] = lambda _: True
    """If not, the question is left off the list."""
    is_quick: bool = True
    """Whether it is asked at once, and again after each edit."""
    needs_model: bool = True
    covers_trees: bool = False
    """Whether it answers for the event trees too, and not for one diagram alone."""
