"""Success logic: gates and named diagrams, and walks over them that never recurse."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, TypeVar, assert_never, get_args

from sysrel.errors import ModelError, Where, listing, unknown
from sysrel.messages import say, say_count
from sysrel.numerics.checks import check_count
from sysrel.parameters.formula import Formula, as_count

GateKind = Literal["series", "parallel", "atleast", "not", "xor"]
GATE_KINDS: tuple[GateKind, ...] = get_args(GateKind)
Attributes = tuple[tuple[str, str], ...]
_T = TypeVar("_T")


class Structure:
    """Something that works or has failed. Combine structures with `&`, `|`, `^` and `~`."""

    __slots__ = ()

    @property
    def parts(self) -> tuple[Structure, ...]:
        """The structures directly inside this one."""
        return ()

    def with_parts(self, parts: tuple[Structure, ...]) -> Structure:
        """The same structure over other parts, given in the order of `parts`."""
        return self

    def __and__(self, other: Structure) -> Structure:
        return series(self, other)

    def __or__(self, other: Structure) -> Structure:
        return parallel(self, other)

    def __xor__(self, other: Structure) -> Structure:
        return Gate("xor", as_members([self, other]))

    def __invert__(self) -> Structure:
        return Gate("not", (self,))

    def __bool__(self) -> bool:
        # Otherwise `a and b` would quietly mean `b`.
        raise ModelError(say("Python's and, or and not cannot join blocks; write &, | and ~"))


@dataclass(frozen=True, eq=False, slots=True)
class Constant(Structure):
    """A structure that always works, or never does: `true` and `false` in a model file.

    Parameters
    ----------
    works : bool

    Examples
    --------
    >>> import sysrel as sr
    >>> bypass = sr.Constant(True)
    >>> sr.System(sr.Block("filter", sr.Fixed(0.9)) | bypass).reliability()
    1.0
    """

    works: bool

    def __post_init__(self) -> None:
        if isinstance(self.works, Formula) or self.works not in (True, False):
            raise ModelError(
                say("a constant is {given}; give True or False", given=repr(self.works))
            )
        object.__setattr__(self, "works", bool(self.works))


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Gate(Structure):
    """`atleast` works when `k` members do, and `xor` when an odd number of them do."""

    kind: GateKind
    members: tuple[Structure, ...]
    k: int = 0

    def __post_init__(self) -> None:
        count = len(self.members)
        if self.kind not in GATE_KINDS:
            raise ModelError(unknown(say("gate"), str(self.kind), GATE_KINDS))
        if not count:
            raise ModelError(say("{kind} has no members; give it at least one", kind=self.kind))
        if self.kind == "not" and count > 1:
            raise ModelError(
                say_count(
                    "not has {count} member; give it one",
                    "not has {count} members; give it one",
                    count,
                )
            )
        if self.kind == "atleast":
            object.__setattr__(self, "k", as_count(self.k))
            check_count(
                say("the number that must work out of {count}", count=count), self.k, 1, count
            )

    @property
    def parts(self) -> tuple[Structure, ...]:
        return self.members

    def with_parts(self, parts: tuple[Structure, ...]) -> Structure:
        return Gate(self.kind, parts, self.k)

    @property
    def needed(self) -> int:
        """How many members of a series, parallel or atleast gate must work."""
        match self.kind:
            case "series":
                return len(self.members)
            case "parallel":
                return 1
            case "atleast" | "not" | "xor":
                return self.k
            case _:
                assert_never(self.kind)

    def __repr__(self) -> str:
        kind = self.k if self.kind == "atleast" else self.kind
        return f"<{kind} of {len(self.members)}: {outline(self.members)}>"


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Diagram(Structure):
    """A structure with a name. `label` states what success means.

    The body is success logic always; `fault` records that its author thinks of it as a fault tree.
    """

    name: str
    body: Structure
    _: KW_ONLY
    label: str = ""
    fault: bool = False
    attributes: Attributes = ()
    where: Where | None = None

    def __post_init__(self) -> None:
        check_name(self.name)
        if not isinstance(self.body, Structure):
            raise not_a_structure(self.body)
        if type(self.attributes) is not tuple:
            object.__setattr__(self, "attributes", as_attributes(self.attributes))

    @property
    def parts(self) -> tuple[Structure, ...]:
        return (self.body,)

    def with_parts(self, parts: tuple[Structure, ...]) -> Structure:
        return replace(self, body=parts[0])

    def __repr__(self) -> str:
        return f"<{'fault tree' if self.fault else 'diagram'} {self.name}>"


Members = Structure | Iterable[Structure]


def series(*members: Members) -> Structure:
    """Works when all of the members do."""
    return Gate("series", as_members(members))


def parallel(*members: Members) -> Structure:
    """Works when one of the members does."""
    return Gate("parallel", as_members(members))


def atleast(k: float, *members: Members) -> Structure:
    """Works when `k` or more of the members do. `k` may be a parameter."""
    return Gate("atleast", as_members(members), as_count(k))


def from_paths(paths: Iterable[Iterable[Structure]]) -> Structure:
    """Works when every block of some path does."""
    return parallel(series(path) for path in paths)


def from_cuts(cuts: Iterable[Iterable[Structure]]) -> Structure:
    """Fails when every block of some cut has."""
    return series(parallel(cut) for cut in cuts)


def dual_gate(kind: GateKind, members: tuple[Structure, ...], k: int = 0) -> Gate:
    """The gate that fails exactly when `kind` holds of its members' failures.

    It turns a fault tree's gate into success logic, and success logic into a fault tree's gate.
    """
    match kind:
        case "atleast":
            check_count(
                say("the number needed out of {count}", count=len(members)), k, 1, len(members)
            )
            return Gate(kind, members, as_count(len(members) + 1 - getattr(k, "source", k)))
        case "series":
            return Gate("parallel", members)
        case "parallel":
            return Gate("series", members)
        case "not":
            return Gate(kind, members)
        case "xor":
            odd = Gate(kind, members)
            return odd if len(members) % 2 else Gate("not", (odd,))
        case _:
            assert_never(kind)


def negates(node: Structure) -> bool:
    """Whether it is a NOT or an XOR, under which a failure can do good."""
    if not isinstance(node, Gate):
        return False
    match node.kind:
        case "series" | "parallel" | "atleast":
            return False
        case "not" | "xor":
            return True
        case _:
            assert_never(node.kind)


def as_members(given: Iterable[Members]) -> tuple[Structure, ...]:
    """Structures given one by one, or in lists, as one tuple."""
    members: list[Structure] = []
    for item in given:
        if isinstance(item, Iterable) and not isinstance(item, str):
            members.extend(item)
        else:
            members.append(item)
    for member in members:
        if not isinstance(member, Structure):
            raise not_a_structure(member)
    return tuple(members)


def outline(parts: Iterable[Structure]) -> str:
    """The first few parts for a `repr`: each by its name, or else by its kind."""
    return listing(
        getattr(part, "name", None) or f"{getattr(part, 'kind', type(part).__name__.lower())}(...)"
        for part in parts
    )


def as_attributes(given: Mapping[str, str] | Iterable[tuple[str, str]]) -> Attributes:
    return tuple(dict(given).items())


def not_a_structure(thing: object) -> ModelError:
    return ModelError(
        say("{given} is not a block or a structure; make one with sysrel.Block", given=repr(thing))
    )


def check_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip():
        raise ModelError(say("{name} is not a name; give some text", name=repr(name)))


def walk(*roots: Structure, into: Callable[[Structure], bool] | None = None) -> Iterator[Structure]:
    """Each structure once, parts before wholes. Where `into` says no, the parts are skipped."""
    seen: set[Structure] = set()
    wholes: list[Structure] = []
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node in seen:
                continue
            seen.add(node)
            parts = node.parts
            if parts and (into is None or into(node)):
                wholes.append(node)
                pending.append(iter(parts))
                break
            yield node
        else:
            pending.pop()
            if wholes:
                yield wholes.pop()


def fold(root: Structure, combine: Callable[[Structure, list[_T]], _T]) -> _T:
    """The value of `root`, where each structure's value comes from the values of its parts."""
    values: dict[Structure, _T] = {}
    for node in walk(root):
        values[node] = combine(node, [values[part] for part in node.parts])
    return values[root]


def rewrite(
    roots: Iterable[Structure], change: Callable[[Structure], Structure]
) -> dict[Structure, Structure]:
    """Map each structure under `roots` to what `change` makes of it, its parts changed first."""
    new: dict[Structure, Structure] = {}
    for node in walk(*roots):
        parts = tuple([new[part] for part in node.parts])
        new[node] = change(node if parts == node.parts else node.with_parts(parts))
    return new
