"""A model's system as a Galileo file."""

from collections import Counter

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, Fixed
from sysrel.distributions.gamma import Gamma
from sysrel.distributions.special import Lognormal
from sysrel.distributions.weibull import Weibull
from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.formats.names import unused_name
from sysrel.messages import say
from sysrel.model import features
from sysrel.model.block import Block
from sysrel.model.dependencies import Dependency, Rule, acting_on, members_of
from sysrel.model.dynamic_gates import Priority, SpareGate, has_plain_units
from sysrel.model.features import DYNAMIC, Features, Support, described
from sysrel.model.groups import Standby
from sysrel.model.model import Model
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.structure import Constant, Diagram, Gate, Structure, outline, rewrite, walk


def _refusal(what: str) -> UnsupportedError:
    return UnsupportedError(
        say("a Galileo file cannot hold {what}; remove that, or save as .yaml", what=what)
    )


_GALILEO = Support(
    "Galileo",
    DYNAMIC | {features.NETWORK, features.STANDBY, features.DORMANCY, features.REPAIR},
    lambda lacking: _refusal(described(lacking)),
)


def as_galileo(model: Model) -> str:
    top = model.system
    if top is None and len(tops := model.tops()) == 1:
        (top,) = tops.values()
    if top is None:
        raise ModelError(say("a Galileo file has one top; pick one with {$system}"), model.where)
    _GALILEO.require(Features(model, top))
    rules = acting_on([*model.dependencies, *model.restrictions], [top])
    roots = [top, *members_of(rules)]
    if (groups := Features(model, top).get(features.STANDBY)) and not has_plain_units(top, rules):
        units = (unit for each in groups if isinstance(each, Standby) for unit in each.units)
        raise _refusal(say("units of standby that share blocks ({names})", names=outline(units)))
    new = rewrite(roots, lambda node: as_gates(node) if isinstance(node, Network) else node)
    writer = _Writer(model, list(walk(*map(new.__getitem__, roots))))
    lines = [f"toplevel {writer.names[new[top]]};", *writer.gates()]
    lines += (writer.rule(each, [new[member] for member in each.members]) for each in rules)
    return "\n".join([f"// The unit of time is {model.time_unit}.", *lines, *writer.events(), ""])


class _Writer:
    def __init__(self, model: Model, nodes: list[Structure]) -> None:
        self._model, self._nodes = model, nodes
        self._taken = {*model.blocks, *model.diagrams}
        uses = Counter(part for node in nodes for part in node.parts)
        self._inline = {
            node.body
            for node in nodes
            if isinstance(node, Diagram) and node.body.parts and uses[node.body] == 1
            if not isinstance(node.body, Diagram)
        }
        self.names = {node: self._name(node) for node in nodes if node not in self._inline}

    def _name(self, node: Structure) -> str:
        if not isinstance(node, Block | Diagram):
            return self._new_name("gate")
        if '"' in node.name or len(node.name.splitlines()) > 1 or node.name[-1] in "\r\n":
            raise _refusal(say("the name {name}", name=repr(node.name)))
        return f'"{node.name}"'

    def _new_name(self, stem: str) -> str:
        name = unused_name(f"{stem}{len(self._taken) + 1}", self._taken)
        self._taken.add(name)
        return f'"{name}"'

    def gates(self) -> list[str]:
        lines = []
        for node, name in reversed(self.names.items()):
            gate = node.body if isinstance(node, Diagram) and node.body in self._inline else node
            if gate.parts:
                lines.append(f"{name} {_kind(gate)} {' '.join(self.names[e] for e in gate.parts)};")
        return lines

    def rule(self, rule: Rule, members: list[Structure]) -> str:
        if isinstance(rule, Dependency):
            kind = "fdep" if rule.probability == 1 else f"pdep={float(rule.probability)!r}"
        else:
            kind = "seq" if rule.sequence else "mutex"
        return f"{self._new_name('rule')} {kind} {' '.join(self.names[e] for e in members)};"

    def events(self) -> list[str]:
        lines = []
        for node in self._nodes:
            if isinstance(node, Block) and node.life is None:
                raise ModelError(self._model.lack_of_data(node.name), node.where)
            if isinstance(node, Block | Constant):
                given = _attributes(node) if isinstance(node, Block) else {"prob": not node.works}
                spelt = (
                    f"{key}={float(value)!r}".removesuffix(".0") for key, value in given.items()
                )
                lines.append(f"{self.names[node]} {' '.join(spelt)};")
        return lines


def _kind(gate: Structure) -> str:
    if isinstance(gate, Priority):
        return gate.kind + "-excl" * gate.is_exclusive
    if isinstance(gate, Standby) and (gate.switch, gate.switch_success, gate.active) != (
        None,
        1,
        1,
    ):
        names = outline(gate.units)
        raise _refusal(say("standby with a switch or several active units ({names})", names=names))
    if isinstance(gate, Standby | SpareGate):
        return "wsp"
    count = len(gate.parts)
    failures = count + 1 - int(gate.needed) if isinstance(gate, Gate) else 1
    return "or" if failures == 1 else "and" if failures == count else f"{failures}of{count}"


def _attributes(block: Block) -> dict[str, float]:
    life, dormant, given = block.life, block.dormant, dict[str, float]()
    if isinstance(life, Fixed):
        given = {"prob": life.unreliability}
    elif isinstance(life, Distribution) and life.constant_rate is not None:
        given = {"lambda": life.constant_rate}
    elif isinstance(life, Gamma) and life.shape % 1 == 0:
        given = {"lambda": 1 / life.scale, "phases": life.shape}
    elif isinstance(life, Weibull) and not life.location:
        given = {"shape": life.shape, "rate": life.scale}
    elif isinstance(life, Lognormal):
        given = {"mean": life.mu, "stddev": life.sigma}
    if given and not isinstance(dormant, Distribution):
        given["dorm"] = float(dormant == "hot")
    elif isinstance(dormant, Exponential) and given.keys() == {"lambda"} and given["lambda"]:
        given["dorm"] = dormant.rate / given["lambda"]
    if "dorm" not in given or not isinstance(block.repair, Exponential | None):
        raise _refusal(say("the distributions of {names}", names=listing([block.name])))
    return given | ({"repair": block.repair.rate} if block.repair else {})
