"""What NumPy, SciPy and Python's built-in functions make of a number that follows parameters.

They would give a plain number, which a sweep would pass over in silence. So a ufunc of single
numbers is followed, and any other result keeps its sources, which then refuse to be varied.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, ClassVar

from sysrel.errors import UnsupportedError
from sysrel.late import np
from sysrel.messages import say

_LIBRARIES = frozenset(("sysrel", "numpy", "scipy", "pandas", "matplotlib"))
_UNARY = {"abs": "absolute", "neg": "negative", "floor": "floor", "ceil": "ceil", "trunc": "trunc"}
_BINARY = {
    "add": "add",
    "sub": "subtract",
    "mul": "multiply",
    "truediv": "divide",
    "pow": "power",
    "mod": "mod",
    "floordiv": "floor_divide",
    "divmod": "",
}


class Traced:
    """A number that is made from parameters."""

    _result_of: ClassVar[Any]
    """Makes such a number from a ufunc or None, the plain result, and the operands."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        result = getattr(ufunc, method)(*_plain(inputs), **_plain(options))
        if not _is_users_call():
            return result
        is_single = isinstance(result, np.floating) and not _sources(inputs, in_arrays=True)
        if is_single and method == "__call__" and not options and ufunc.signature is None:
            return _sources(inputs)[0]._result_of(ufunc, float(result), inputs)
        return _marked(result, _sources((inputs, options)), options.get("out"))

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        result = function(*_plain(inputs), **_plain(options))
        return _marked(result, _sources((inputs, options))) if _is_users_call() else result


def trace_methods(kind: type[Traced], base: Any) -> None:
    """Trace the arithmetic that `kind` would otherwise inherit from `base`."""

    def traced(name: str, ufunc: str, step: int) -> Callable[..., Any]:
        def method(self: Any, *others: Any) -> Any:
            if base is int and isinstance(others[0] if others else 0, float):
                result = getattr(float(self), name)(*_plain(others))
            else:
                result = getattr(base, name)(self, *others)
            if result is NotImplemented or not _is_users_call():
                return result
            if not ufunc:
                return _marked(result, _sources((self, others)))
            return kind._result_of(getattr(np, ufunc), result, (self, *others)[::step])

        return method

    def as_float(self: Any) -> float:
        _refuse_newer_scipy(sys._getframe(1), "__init__")
        number: float = base.__float__(self)
        return number

    kind.__float__ = as_float  # type: ignore[attr-defined]
    methods = {f"__{name}__": (ufunc, 1) for name, ufunc in (_UNARY | _BINARY).items()}
    methods |= {f"__r{name}__": (ufunc, -1) for name, ufunc in _BINARY.items()}
    for name, (ufunc, step) in (methods | {"__round__": ("", 1)}).items():
        if name not in vars(kind):
            setattr(kind, name, traced(name, ufunc, step))


def _is_users_call() -> bool:
    """Whether the method that asks was called by a user's program.

    Libraries, this one included, only evaluate curves, and need plain results.
    """
    frame = sys._getframe(2)
    _refuse_newer_scipy(frame)
    return _package(frame) not in _LIBRARIES


def _refuse_newer_scipy(frame: Any, method: str = "") -> None:
    """These classes keep no trace of their arguments, so they are refused as they take one."""
    while frame is not None and _package(frame) in ("numpy", "scipy"):
        is_theirs = hasattr(type(frame.f_locals.get("self")), "iccdf")
        if is_theirs and method in ("", frame.f_code.co_name):
            raise UnsupportedError(
                say(
                    "SciPy's newer distribution classes keep only the value of a parameter, or of "
                    "a number with a unit; give them a float, or use a frozen distribution such "
                    "as scipy.stats.weibull_min(2, scale=parameter)"
                )
            )
        frame = frame.f_back


def _package(frame: Any) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _plain(item: Any) -> Any:
    if isinstance(item, Traced):
        if isinstance(item, float | int):
            return float(item) if isinstance(item, float) else int(item)
        return np.asarray(item)
    if type(item) in (tuple, list):
        return type(item)(map(_plain, item))
    return {key: _plain(each) for key, each in item.items()} if type(item) is dict else item


def _sources(item: Any, *, in_arrays: bool = False) -> tuple[Any, ...]:
    """The traced numbers behind some arguments, or only those behind the arrays among them."""
    if isinstance(item, Traced):
        is_number = isinstance(item, float | int)
        return (item,) * (not in_arrays) if is_number else getattr(item, "sources", ())
    inner = item.values() if type(item) is dict else item if type(item) in (tuple, list) else ()
    found = {id(each): each for part in inner for each in _sources(part, in_arrays=in_arrays)}
    return tuple(found.values())


def _marked(result: Any, sources: tuple[Any, ...], written: Iterable[Any] | None = None) -> Any:
    """The result, remembering its sources. `written` are the arrays that it was put into."""
    for array in written or ():
        if isinstance(array, Traced):
            vars(array)["sources"] = sources
    if not sources or isinstance(result, bool):
        return result
    if type(result) in (tuple, list):
        return type(result)(_marked(each, sources) for each in result)
    if isinstance(result, float | int | np.floating):
        return sources[0]._result_of(None, result, sources)
    if type(result) is np.ndarray and result.dtype.kind == "f":
        result = result.view(_traced_array())
        result.sources = sources
    return result


@cache
def _traced_array() -> type:
    """The class is made on first use, since it needs NumPy."""

    class TracedArray(Traced, np.ndarray):
        sources: tuple[Any, ...] = ()

        def __array_finalize__(self, original: Any) -> None:
            self.sources = getattr(original, "sources", ())

        def __getitem__(self, place: Any) -> Any:
            entry = super().__getitem__(place)
            return _marked(entry, self.sources) if _is_users_call() else entry

        def __iter__(self) -> Iterator[Any]:
            return (_marked(entry, self.sources) for entry in np.asarray(self))

        def __reduce_ex__(self, protocol: Any) -> Any:
            return _marked, (np.asarray(self), self.sources)

        def __repr__(self) -> str:
            return repr(np.asarray(self))

    def traced(name: str) -> Callable[..., Any]:
        def method(self: Any, *inputs: Any, **options: Any) -> Any:
            result = getattr(np.asarray(self), name)(*_plain(inputs), **_plain(options))
            return _marked(result, _sources((self, inputs))) if _is_users_call() else result

        return method

    for name in (
        "tolist",
        "item",
        "sum",
        "prod",
        "mean",
        "std",
        "var",
        "min",
        "max",
        "dot",
        "cumsum",
        "cumprod",
        "clip",
        "round",
    ):
        setattr(TracedArray, name, traced(name))
    return TracedArray
