"""Networks: nodes and links that may fail, and terminals that must stay connected."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from sysrel.errors import ModelError, Problems, Where, unknown
from sysrel.messages import say
from sysrel.model.structure import Structure
from sysrel.once import once


class Link(NamedTuple):
    """A link with no `element` never fails."""

    source: str
    target: str
    element: Structure | None = None
    one_way: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Network(Structure):
    """Works when the first terminal reaches every other through working nodes and links.

    `nodes` maps a node's name to what must work for it to pass, or to None if it never fails.
    A block diagram with arrows has the terminals "in" and "out", and links that never fail.
    """

    nodes: dict[str, Structure | None]
    links: tuple[Link, ...]
    terminals: tuple[str, ...]
    where: Where | None = None
    coordinates: tuple[tuple[str, float, float], ...] = ()
    """Where drawings put some of the nodes: a name, x and y, with y upwards."""

    def __post_init__(self) -> None:
        problems = Problems()
        ends = (end for link in self.links for end in link[:2])
        for name in dict.fromkeys([*self.terminals, *ends]):
            if name not in self.nodes:
                problems.add(unknown(say("node"), name, self.nodes))
        problems.raise_any()
        if len(set(self.terminals)) < 2:
            raise ModelError(say("a network needs two or more different terminals"))

    @once
    def parts(self) -> tuple[Structure, ...]:
        elements = [*self.nodes.values(), *(link.element for link in self.links)]
        return tuple(element for element in elements if element is not None)

    def with_parts(self, parts: tuple[Structure, ...]) -> Structure:
        new = iter(parts)
        nodes = {name: None if old is None else next(new) for name, old in self.nodes.items()}
        links = [
            old if old.element is None else old._replace(element=next(new)) for old in self.links
        ]
        return replace(self, nodes=nodes, links=tuple(links))

    def __repr__(self) -> str:
        return f"<network of {len(self.nodes)} nodes and {len(self.links)} links>"
