"""NumPy, loaded when it is first used.

Loading it takes longer than all the rest of a typical fault tree, which needs no arrays. Modules
that such a run imports take `np` from here, and do not touch it until they are called.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["np"]


class _Late:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return vars(self).setdefault(name, getattr(import_module("numpy"), name))


if TYPE_CHECKING:
    import numpy as np
else:
    np = _Late()
