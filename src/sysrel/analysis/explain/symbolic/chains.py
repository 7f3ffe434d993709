"""A Markov chain whose rates are formulas."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from sysrel.analysis.explain.state_names import StateNames, system_failed
from sysrel.analysis.explain.subject import too_large
from sysrel.analysis.explain.symbolic import laws
from sysrel.analysis.explain.symbolic.sizes import Expr
from sysrel.analysis.explain.symbolic.symbols import Role, Symbols
from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Diagram, Structure, rewrite, walk
from sysrel.parameters.substitution import unchecked_copy
from sysrel.solvers.markov.rules import Rates, Rules, State

MOST_STATES = 40
_MOST_BLOCKS, _MOST_FIXED = 100, 3
_TRANSITION = Role("lambda", say("transition rate"))
_LOAD = Role("f", say("load factor"))
_WHOLE = 1024


class Chain(NamedTuple):
    names: list[str]
    up: list[bool]
    start: dict[int, Expr]
    rates: dict[tuple[int, int], Expr]

    def leaving(self, state: int) -> Expr:
        return sympy.Add(*(rate for (source, _), rate in self.rates.items() if source == state))

    def formulas(self) -> list[Expr]:
        return [*self.start.values(), *self.rates.values()]


def chain_of(symbols: Symbols, root: Structure, crews: int | None, *, until_failure: bool) -> Chain:
    """With `until_failure`, the states in which it has failed are one, which is never left."""
    while isinstance(root, Diagram):
        root = root.body
    source: _Written | _Generated
    if isinstance(root, Block) and isinstance(root.life, StateGraph):
        source = _Written(symbols, root.life, root.name)
    else:
        source = _Generated(symbols, root, crews)
    chain = Chain([], [], defaultdict(int), defaultdict(int))
    numbers: dict[object, int] = {}
    pending: list[Any] = []

    def number_of(state: Any) -> int:
        works = source.works(state)
        if (key := state if works or not until_failure else None) not in numbers:
            _require_few(len(numbers) + 1)
            numbers[key] = len(numbers)
            chain.names.append(system_failed() if key is None else source.name(state))
            chain.up.append(works)
            pending.extend([] if key is None else [state])
        return numbers[key]

    for state, chance in source.starts():
        chain.start[number_of(state)] += chance
    for state in pending:
        for target, rate in source.moves(state):
            if rate != 0 and (pair := (numbers[state], number_of(target)))[0] != pair[1]:
                chain.rates[pair] += rate
    return chain._replace(start=dict(chain.start), rates=dict(chain.rates))


def _require_few(states: int) -> None:
    if states > MOST_STATES:
        raise too_large(
            say("the state graph has {count} states or more", count=states), str(MOST_STATES)
        )


class _Written:
    def __init__(self, symbols: Symbols, graph: StateGraph, owner: str) -> None:
        self._symbols, self._graph, self._owner = symbols, graph, owner

    def works(self, state: str) -> bool:
        return state in self._graph.up

    def name(self, state: str) -> str:
        return state

    def starts(self) -> Iterator[tuple[str, Expr]]:
        yield self._graph.start, sympy.S.One

    def moves(self, state: str) -> Iterator[tuple[str, Expr]]:
        for source, target, rate in self._graph.transitions:
            if source == state:
                is_repair = self.works(target) and not self.works(source)
                role = laws.REPAIR_RATE if is_repair or target == self._graph.start else _TRANSITION
                yield target, self._symbols.of(rate, role, f"{source} -> {target}")


class _Generated:
    """The kernel's rules give the moves, so that the rules of standby and crews exist once.

    The kernel computes with numbers. So each formula gets a prime of its own as its number, and a
    move's rate, which is a product of them, is factored again.
    """

    def __init__(self, symbols: Symbols, root: Structure, crews: int | None) -> None:
        self._symbols, self._root = symbols, root
        self._blocks = list(blocks_in(root).values())
        if len(self._blocks) > _MOST_BLOCKS:
            raise too_large(
                say("the state graph is of {count:,} blocks", count=len(self._blocks)),
                str(_MOST_BLOCKS),
            )
        self._primes: dict[Expr, int] = {}
        self._meanings: dict[int, Expr] = {}
        self._fixed: dict[int, Expr] = {}
        # Above any count of blocks. A probability and its complement are both primes over _WHOLE.
        self._shares = (n for n in sympy.primerange(101, 512) if sympy.isprime(_WHOLE - n))
        self._chances: dict[Expr, int] = {}
        rates = {block: self._rates(number, block) for number, block in enumerate(self._blocks)}
        self._rules = Rules(rewrite([root], self._with_primes)[root], rates, crews)
        self.name = StateNames(self._rules)

    def _prime(self, formula: Expr) -> float:
        if formula == 0:
            return 0.0
        if formula not in self._primes:
            prime = sympy.nextprime(max(self._primes.values(), default=_WHOLE))
            self._primes[formula], self._meanings[prime] = prime, formula
        return float(self._primes[formula])

    def _chance(self, formula: Expr) -> float:
        if formula in (0, 1):
            return float(formula)
        if formula not in self._chances:
            if (prime := next(self._shares, None)) is None:
                raise self._too_mixed()
            self._chances[formula] = prime
            self._meanings[prime] = formula
            self._meanings[_WHOLE - prime] = 1 - formula
        return self._chances[formula] / _WHOLE

    def _rates(self, number: int, block: Block) -> Rates:
        def prime(law: object, role: Role) -> float:
            rate = laws.rate_of(self._symbols, law, role, block.name)
            if rate is None or block.proof_test is not None or block.is_three_state:
                raise UnsupportedError(
                    say(
                        "a state graph needs constant rates, two states and no proof tests, and "
                        "block '{name}' differs; {@analyze} gives the value",
                        name=block.name,
                    )
                )
            return self._prime(rate)

        life = block.calendar_life
        is_fixed = isinstance(life, Distribution) and not life.depends_on_time
        if is_fixed and block.repair is None and block.dormant in (None, "hot"):
            assert isinstance(life, Distribution)
            self._fixed[number] = laws.survival_of(self._symbols, life, block.name)
            return Rates(0.0, 0.0, None, 1 / (2 + number), 1 - 1 / (2 + number))
        running = waiting = prime(life, laws.RATE)
        if block.dormant != "hot":
            waiting = 0.0 if block.dormant is None else prime(block.dormant, laws.DORMANT_RATE)
        repair = None if block.repair is None else prime(block.repair, laws.REPAIR_RATE)
        return Rates(running, waiting, repair)

    def _with_primes(self, node: Structure) -> Structure:
        if isinstance(node, Standby):
            owner = listing(blocks_in(node))
            success = self._symbols.of(node.switch_success, laws.SWITCH_SUCCESS, owner)
            return unchecked_copy(node, {"switch_success": self._chance(success)})
        if isinstance(node, LoadSharing):
            factors = (self._symbols.of(f, _LOAD, listing(blocks_in(node))) for f in node.factors)
            return unchecked_copy(node, {"factors": tuple(map(self._prime, factors))})
        return node

    def works(self, state: State) -> bool:
        return self._rules.works(*state)

    def starts(self) -> Iterator[tuple[State, Expr]]:
        """A fixed probability is drawn at time 0."""
        groups = (node for node in walk(self._root) if isinstance(node, Standby))
        running = blocks_in(*(unit for group in groups for unit in group.units[: group.active]))
        names = [self._blocks[number].name for number in self._fixed]
        if len(names) > _MOST_FIXED or not running.keys().isdisjoint(names):
            raise UnsupportedError(
                say(
                    "the fixed probabilities of {names} give the state graph too many ways to "
                    "start; {@analyze} gives the value",
                    names=listing(names),
                )
            )
        new = self._rules.as_new()
        for marks in itertools.product((0, 1), repeat=len(names)):
            drawn = dict(zip(self._fixed, marks, strict=True))
            chance = sympy.Mul(*(1 - r if drawn[n] else r for n, r in self._fixed.items()))
            if chance != 0:
                status = tuple(drawn.get(number, 0) for number in range(len(self._blocks)))
                yield new._replace(status=status), chance

    def moves(self, state: State) -> Iterator[tuple[State, Expr]]:
        for target, rate in self._rules.moves(state):
            rest, factors = Fraction(rate), []
            for prime, formula in self._meanings.items():
                while rest.numerator % prime == 0:
                    rest /= Fraction(prime, _WHOLE if prime < _WHOLE else 1)
                    factors.append(formula)
            if rest.denominator > 1 or rest > _MOST_BLOCKS:
                # The product has more digits than a float, so it is rounded.
                raise self._too_mixed()
            yield target, sympy.Mul(rest.numerator, *factors)

    def _too_mixed(self) -> UnsupportedError:
        return too_large(
            say("the state graph has too many changeovers that can fail"), say("a few")
        )
