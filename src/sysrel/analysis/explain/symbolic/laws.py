"""The laws of life in symbols, and a model whose plain numbers carry symbols."""

from dataclasses import replace

import sympy
from sympy import erfc, exp, log, sqrt

from sysrel.analysis.explain.symbolic.sizes import Expr
from sysrel.analysis.explain.symbolic.symbols import TIME, Role, Symbols, tag
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import DutyCycled, ProbabilityShare
from sysrel.distributions.deterministic import Deterministic
from sysrel.distributions.elementary import Exponential, Fixed, FixedAvailability, ScaledHazard
from sysrel.distributions.gamma import Gamma
from sysrel.distributions.special import DM, DN, Lognormal, Normal
from sysrel.distributions.weibull import Weibull
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.ccf_events import ages_under_repair
from sysrel.model.common_cause import CommonCause
from sysrel.model.groups import Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure, rewrite
from sysrel.parameters.formula import Formula
from sysrel.parameters.substitution import unchecked_copy

RATE = Role("lambda", say("failure rate"))
REPAIR_RATE = Role("mu", say("repair rate"))
DORMANT_RATE = Role("nu", say("failure rate while waiting"))
SWITCH_SUCCESS = Role("p", say("probability that a changeover succeeds"))
_FACTOR = Role("f", say("factor on the hazard"))
_RELIABILITY = Role("R", say("probability of working"))
_AVAILABILITY = Role("A", say("availability"))
_UNRELIABILITY = Role("q", say("probability of failure"))
_BETA = Role("beta", say("share of failures with a common cause"))
_SHAPE, _SCALE = Role("k", say("shape")), Role("eta", say("scale"))
_MEAN, _MEDIAN = Role("T", say("mean")), Role("T", say("median"))
_FIELDS: dict[type, dict[str, Role]] = {
    Exponential: {"rate": RATE},
    Weibull: {"shape": _SHAPE, "scale": _SCALE, "location": Role("t0", say("location"))},
    Gamma: {"shape": _SHAPE, "scale": _SCALE},
    Lognormal: {
        "mu": Role("m", say("mean of the logarithm")),
        "sigma": Role("sigma", say("standard deviation of the logarithm")),
    },
    Normal: {"mean": _MEAN, "sd": Role("sigma", say("standard deviation"))},
    DN: {"mean": _MEAN, "cv": Role("v", say("coefficient of variation"))},
    DM: {"median": _MEDIAN, "shape": _SHAPE},
    Deterministic: {"time": Role("T", say("duration"))},
}
_DUTY = {
    "share": Role("d", say("share of the time switched on")),
    "off_rate": Role("nu", say("failure rate while switched off")),
    "cycle_rate": Role("n", say("cycles in a unit of time")),
    "failure_per_cycle": Role("q", say("probability of failure in a cycle")),
}
_SMALL = 1e-4


def _arguments(symbols: Symbols, law: Distribution, owner: str) -> list[Expr]:
    fields = _FIELDS.get(type(law), {})
    return [symbols.of(getattr(law, name), role, owner) for name, role in fields.items()]


def rate_of(symbols: Symbols, law: object, role: Role, owner: str) -> Expr | None:
    """None unless the rate is constant whatever the parameters are."""
    if isinstance(law, Exponential):
        return symbols.of(law.rate, role, owner)
    if isinstance(law, ScaledHazard):
        rate = rate_of(symbols, law.distribution, role, owner)
        return None if rate is None else rate * symbols.of(law.factor, _FACTOR, owner)
    return None


def hazard_of(symbols: Symbols, law: Distribution, owner: str) -> Expr:
    """The cumulative hazard at the time t."""
    survival = survival_of(symbols, law, owner)
    return -survival.args[0] if isinstance(survival, exp) else -log(survival)


def survival_of(symbols: Symbols, law: Distribution, owner: str) -> Expr:
    def tail(score: Expr) -> Expr:
        return erfc(score / sqrt(2)) / 2

    t = TIME
    match law, _arguments(symbols, law, owner):
        case Fixed() as fixed, _:
            return 1 - symbols.of(fixed.unreliability, _UNRELIABILITY, owner)
        case Exponential(), [rate]:
            return exp(-rate * t)
        case Weibull(), [shape, scale, start]:
            return exp(-(((t if start == 0 else sympy.Max(t - start, 0)) / scale) ** shape))
        case Gamma(), [shape, scale]:
            return sympy.uppergamma(shape, t / scale) / sympy.gamma(shape)
        case Lognormal(), [centre, spread]:
            return tail((log(t) - centre) / spread)
        case Normal(), [mean, spread]:
            return tail((t - mean) / spread) / tail(-mean / spread)
        case DM(), [median, shape]:
            return tail((t - median) / (shape * sqrt(median * t)))
        case DN(), [mean, cv]:
            spread = cv * sqrt(mean * t)
            return tail((t - mean) / spread) - exp(2 / cv**2) * tail((t + mean) / spread)
        case ScaledHazard() as scaled, _:
            factor = symbols.of(scaled.factor, _FACTOR, owner)
            return exp(-factor * hazard_of(symbols, scaled.distribution, owner))
        case DutyCycled() as cycled, _:
            share = symbols.of(cycled.share, _DUTY["share"], owner)
            running = survival_of(symbols, cycled.distribution, owner).xreplace({t: share * t})
            return running * exp(-symbols.of(cycled.other_rate, RATE, owner) * t)
        case ProbabilityShare() as part, _:
            share = symbols.of(part.share, _BETA, owner)
            return 1 - share * (1 - survival_of(symbols, part.distribution, owner))
    raise _no_formula(owner)


def mean_of(symbols: Symbols, law: Distribution, role: Role, owner: str) -> Expr:
    """`role` is that of the rate, if the law has a constant one."""
    if (rate := rate_of(symbols, law, role, owner)) is not None:
        return 1 / rate
    match law, _arguments(symbols, law, owner):
        case Weibull(), [shape, scale, start]:
            return start + scale * sympy.gamma(1 + 1 / shape)
        case Gamma(), [shape, scale]:
            return shape * scale
        case Lognormal(), [centre, spread]:
            return exp(centre + spread**2 / 2)
        case DM(), [median, shape]:
            return median * (1 + shape**2 / 2)
        case DN() | Deterministic(), [mean, *_]:
            return mean
    raise _no_formula(owner)


def _no_formula(owner: str) -> UnsupportedError:
    return UnsupportedError(
        say("a law of '{name}' has no formula here; {@analyze} gives the value", name=owner)
    )


def with_symbols(study: Study, symbols: Symbols) -> Study:
    """The same study, in which the numbers that common cause and duty will mix carry symbols."""
    model, used = study.model, blocks_in(study.structure)
    groups = [each for each in model.common_cause if not used.keys().isdisjoint(each.members)]
    members = {name: model.blocks[name] for group in groups for name in group.members}
    if ageing := [name for name, block in members.items() if ages_under_repair(block)]:
        raise UnsupportedError(
            say(
                "a common cause of repaired blocks that age ({names}) has no formula; {@analyze} "
                "gives the value",
                names=listing(ageing),
            )
        )
    is_fault_tree = bool(getattr(study.structure, "fault", False))
    blocks = {
        name: _tagged_block(symbols, block, is_fault_tree)
        for name, block in (used | members).items()
    }
    # Members have one law, even where it is not known.
    for group in groups:
        for name in group.members[1:]:
            if members[name].life is None:
                blocks[name] = replace(blocks[name], life=blocks[group.members[0]].life)

    def tagged(node: Structure) -> Structure:
        if isinstance(node, Standby) and isinstance(node.switch_success, Formula):
            # Lowering would drop a changeover that is perfect at the parameter's present value.
            success = symbols.of(node.switch_success, SWITCH_SUCCESS, listing(blocks_in(node)))
            return replace(node, switch_success=tag(0.5, success))
        return blocks.get(node.name, node) if isinstance(node, Block) else node

    model = model.with_structures(rewrite(model.roots(), tagged))
    return study.of(replace(model, common_cause=tuple(_tagged_group(symbols, g) for g in groups)))


def _tagged_block(symbols: Symbols, block: Block, is_fault_tree: bool) -> Block:
    def tagged(item: object, fields: dict[str, Role]) -> object:
        new = {key: symbols.tagged(getattr(item, key), fields[key], block.name) for key in fields}
        return unchecked_copy(item, new) if new else item

    life: object = block.life
    if life is None:
        life = Exponential(tag(1.0, symbols.unknown(RATE, block.name)))
    elif isinstance(life, Fixed):
        is_named = isinstance(life.unreliability, Formula)
        if is_named or is_fault_tree or life.unreliability < _SMALL:
            life = tagged(life, {"unreliability": _UNRELIABILITY})
        else:
            role = _AVAILABILITY if isinstance(life, FixedAvailability) else _RELIABILITY
            works = symbols.of(life.reliability, role, block.name)
            life = unchecked_copy(life, {"unreliability": tag(life.unreliability, 1 - works)})
    else:
        life = tagged(life, _FIELDS.get(type(life), {}))
    return unchecked_copy(block, {"life": life, "duty": block.duty and tagged(block.duty, _DUTY)})


def _tagged_group(symbols: Symbols, group: CommonCause) -> CommonCause:
    owner = group.name or listing(group.members)
    new: dict[str, object] = {}
    if group.beta is not None:
        new["beta"] = symbols.tagged(group.beta, _BETA, owner)
    for model, letter, first in ("mgl", "rho", 2), ("alpha", "alpha", 1), ("phi", "phi", 1):
        meaning = say("common-cause factor ({model})", model=model)
        new[model] = tuple(
            symbols.tagged(factor, Role(f"{letter}_{size}", meaning), owner)
            for size, factor in enumerate(getattr(group, model), first)
        )
    return unchecked_copy(group, new)
