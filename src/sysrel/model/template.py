"""What a model keeps of a file whose ranges end at parameters, as in u[1..n]."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any


class Template(ABC):
    """The `sizes` are the parameters that say how many blocks there are.

    A model cannot follow them as it follows other numbers, so it is made again from its source.
    """

    sizes: frozenset[str]

    @abstractmethod
    def with_parameters(self, model: Any, values: Mapping[str, float]) -> Any:
        """The model under other values."""

    @abstractmethod
    def with_ranges(self, model: Any, document: dict[str, Any]) -> dict[str, Any]:
        """The model's document for a file, with its ranges open again where that is possible."""
