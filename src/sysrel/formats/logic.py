"""The expression language of diagrams: text to a postfix program, and that to a structure."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple

from sysrel.errors import ModelError, unknown
from sysrel.formats.names import QUOTED, Speller, shorten, unquote
from sysrel.messages import say
from sysrel.model.structure import GATE_KINDS, Constant, Gate, Structure, dual_gate
from sysrel.once import once


class Function(NamedTuple):
    """A gate that expressions can call. It is built from its members and its count, if any."""

    in_success: Callable[[tuple[Structure, ...], int], Structure]
    in_fault: Callable[[tuple[Structure, ...], int], Structure]
    """The success logic of the gate in a fault tree, where each member means "has failed"."""
    has_count: bool = False


_GATES = {
    kind: Function(partial(Gate, kind), partial(dual_gate, kind), kind == "atleast")
    for kind in GATE_KINDS
}
FUNCTIONS: dict[str, Function] = {name: each for name, each in _GATES.items() if name != "not"}


def _priority(name: str, members: tuple[Structure, ...], _: int) -> Structure:
    from sysrel.model.dynamic_gates import Priority

    return Priority("pand" if name.startswith("pand") else "por", members, "exclusive" in name)


def _only_of_failures(name: str, *_: object) -> Structure:
    raise ModelError(
        say('{gate} is a gate of fault trees; write it like {{fault: "{gate}(a, b)"}}', gate=name)
    )


FUNCTIONS |= {
    name: Function(partial(_only_of_failures, name), partial(_priority, name))
    for name in ("pand", "por", "pand_exclusive", "por_exclusive")
}


class Join(NamedTuple):
    """Joins the last `size` structures."""

    function: Function
    size: int
    k: int = 0


Program = list[str | bool | Join]

WORD = r"(?>(?:[^\s&|+*~(),`\[]++|\[[^\[\]`]*+\])+)"
_TOKEN = re.compile(rf"{QUOTED}|{WORD}|&&|\|\||\S")
_AND = frozenset(("&", "&&", "*", ".", "and", "AND", "And"))
_OR = frozenset(("|", "||", "+", "or", "OR", "Or"))
_SIGNS = frozenset(("&", "&&", "*", ".", "|", "||", "+", "~", "(", ")", ",", "`", "[", ""))
KEYWORDS = frozenset(("and", "or", "not", "true", "false"))


class _Bracket:
    """How many operands wait at each level of one open bracket."""

    __slots__ = ("arguments", "factors", "function", "k", "negations", "terms")

    def __init__(self, function: Function | None = None, k: int = 0) -> None:
        self.function, self.k = function, k
        self.arguments = self.terms = self.factors = self.negations = 0

    def end_factor(self, program: Program) -> None:
        if self.negations:
            program += [Join(_GATES["not"], 1)] * (self.negations % 2)
            self.negations = 0
        self.factors += 1

    def end_term(self, program: Program) -> None:
        if self.factors > 1:
            program.append(Join(_GATES["series"], self.factors))
        self.terms += self.factors > 0
        self.factors = 0

    def end_argument(self, program: Program) -> None:
        self.end_term(program)
        if self.terms > 1:
            program.append(Join(_GATES["parallel"], self.terms))
        self.arguments += self.terms > 0
        self.terms = 0


class Parser:
    """Parses expressions over the `declared` names. Unknown names are left for the caller."""

    def __init__(
        self, declared: Collection[str], speller: Speller, count: Callable[[str], int]
    ) -> None:
        self._declared, self._speller, self._count = declared, speller, count

    def parse(self, text: str) -> Program:
        text = text.strip()
        if text in self._declared and not re.search(r"[&|+*~(),`]", text):
            return [text]
        tokens = [*self._tokens(text), ""]
        program: Program = []
        outer: list[_Bracket] = []
        bracket, place, wants_operand = _Bracket(), 0, True
        while True:
            token = tokens[place]
            place += 1
            if not wants_operand:
                wants_operand = True
                if token in _OR:
                    bracket.end_term(program)
                elif token == "," and bracket.function:
                    bracket.end_argument(program)
                elif token == ")" and outer:
                    bracket.end_argument(program)
                    if bracket.function:
                        program.append(Join(bracket.function, bracket.arguments, bracket.k))
                    bracket, wants_operand = outer.pop(), False
                    bracket.end_factor(program)
                elif not token and not outer:
                    bracket.end_argument(program)
                    return program
                elif self._is_product(tokens, place - 1):
                    place -= 1
                elif token not in _AND:
                    raise _misplaced(tokens, place - 1, bool(outer))
            elif token == "~" or (token.lower() == "not" and not self._is_name(tokens, place)):
                bracket.negations += 1
            elif token == "(":
                outer.append(bracket)
                bracket = _Bracket()
            elif token in _SIGNS:
                raise _missing_name(tokens, place - 1)
            elif self._is_call(tokens, place):
                outer.append(bracket)
                bracket, place = self._call(tokens, place)
            else:
                place, wants_operand = self._operand(tokens, place, bracket, program), False

    def _is_name(self, tokens: list[str], after: int) -> bool:
        ends = tokens[after] in _SIGNS - {"(", "~"} or tokens[after] in _AND | _OR
        return ends and tokens[after - 1] in self._declared

    def _is_call(self, tokens: list[str], after: int) -> bool:
        word = tokens[after - 1]
        if tokens[after] != "(" or tokens[after + 1] == ")" or word[0] == "`":
            return False
        return word.lower() in FUNCTIONS or word not in self._declared

    def _is_product(self, tokens: list[str], place: int) -> bool:
        """Whether an AND is left out beside a bracket, as in (A+B)(C+D), A(B+C) and (A+B)C."""
        token = tokens[place]
        starts = token in ("(", "~") or token in self._declared or token.startswith("`")
        return token not in _AND and (token == "(" or (starts and tokens[place - 1] == ")"))

    def _call(self, tokens: list[str], place: int) -> tuple[_Bracket, int]:
        word = tokens[place - 1]
        if (function := FUNCTIONS.get(word.lower())) is None:
            if word == "!":
                raise ModelError(say("{word} is not an operator; write NOT as ~ or not", word=word))
            raise ModelError(unknown(say("function"), shorten(word), FUNCTIONS))
        if not function.has_count:
            return _Bracket(function), place + 1
        end = place + 1
        while tokens[end] not in (",", ""):
            end += 1
        if not tokens[end]:
            raise ModelError(
                say(
                    "{gate} needs a number and members; write it like {gate}(2, a, b, c)",
                    gate=word.lower(),
                )
            )
        return _Bracket(function, self._count("".join(tokens[place + 1 : end]))), end + 1

    def _operand(self, tokens: list[str], place: int, bracket: _Bracket, program: Program) -> int:
        token = tokens[place - 1]
        if token[0] == "`":
            program.append(unquote(token))
        elif tokens[place] == "(" and tokens[place + 1] == ")":
            if token.lower() not in ("true", "false"):
                raise ModelError(
                    say("{text}() has no members; give it at least one", text=shorten(token))
                )
            program.append(token.lower() == "true")
            place += 2
        elif token in self._declared:
            program.append(token)
        elif token.lower() in ("true", "false"):
            program.append(token.lower() == "true")
        elif token[0] == "!":
            raise ModelError(
                say("'{text}' is not a name; write NOT as ~ or not", text=shorten(token))
            )
        elif (names := self._speller.expand(token)) == [token]:
            program.append(token)
        elif bracket.function and tokens[place - 2] in "(," and tokens[place] in (",", ")"):
            program += names
            bracket.arguments += len(names)
            return place
        else:
            token = shorten(token)
            raise ModelError(
                say(
                    "{token} is several names; write series({token}) or parallel({token})",
                    token=token,
                )
            )
        bracket.end_factor(program)
        return place

    def _tokens(self, text: str) -> list[str]:
        tokens: list[str] = _TOKEN.findall(text)
        if not text.isascii():
            from sysrel.formats.logic_signs import plain_tokens

            tokens = plain_tokens(tokens, self._is_declared)
        if "." not in text:
            return tokens
        split: list[str] = []
        for token in tokens:
            if "." not in token or token[0] == "`" or token in self._declared:
                split.append(token)
            else:
                for name in self._dotted(token):
                    split += [name, "."] if name else ["."]
                split.pop()
        return split

    def _is_declared(self, word: str) -> bool:
        """Whether it is a name, a range of names, or names joined by dots."""
        if word in self._declared:
            return True
        names = self._dotted(word) if "." in word else [word]
        return all(not name or self._speller.expand(name)[0] in self._declared for name in names)

    @once
    def _most_pieces(self) -> int:
        return min(50, max((name.count(".") for name in self._declared), default=0) + 1)

    def _dotted(self, word: str) -> list[str]:
        """The names in a run such as `a.b.c`, where a dot is AND unless it is part of a name."""
        pieces = re.split(r"\.(?!\.?\s*\d+\s*\])", word)
        if self._most_pieces == 1:
            return pieces
        if "[" in word and self._speller.expand(word)[0] in self._declared:
            return [word]
        forward = self._longest(pieces, 1)
        backward = self._longest(pieces[::-1], -1)[::-1]
        sound = [
            names
            for names in (forward, backward)
            if all(name in self._declared or not name for name in names)
        ]
        if len(sound) == 2 and forward != backward:
            raise ModelError(
                say(
                    "'{text}' can be split in two ways; write & between names",
                    text=shorten(word),
                )
            )
        if sound:
            return sound[0]
        return forward if any(name in self._declared for name in forward) else [word]

    def _longest(self, pieces: list[str], direction: int) -> list[str]:
        names, start = [], 0
        while start < len(pieces):
            for size in range(min(self._most_pieces, len(pieces) - start), 0, -1):
                name = ".".join(pieces[start : start + size][::direction])
                if name in self._declared:
                    break
            names.append(name)
            start += size
        return names


def _before(tokens: list[str], place: int) -> str:
    return shorten(" ".join(tokens[max(0, place - 4) : place]))


def _missing_name(tokens: list[str], place: int) -> ModelError:
    if tokens[place] in ("`", "["):
        return ModelError(say("a {sign} is not closed; close it", sign=tokens[place]))
    if place:
        return ModelError(
            say("a name is missing after '{before}'; write one", before=_before(tokens, place))
        )
    if tokens[0]:
        return ModelError(
            say("the expression starts with '{sign}'; begin with a name", sign=tokens[0])
        )
    return ModelError(say("the expression is empty; begin with a name"))


def _misplaced(tokens: list[str], place: int, in_bracket: bool) -> ModelError:
    token, before = tokens[place], _before(tokens, place)
    if not token:
        return ModelError(
            say(
                "a bracket is not closed; add ), and inside {{ }} or [ ] put the expression in "
                "quotes"
            )
        )
    if token == ")" and not in_bracket:
        return ModelError(
            say("the ) after '{before}' closes nothing; remove it, or add (", before=before)
        )
    if token == ",":
        return ModelError(
            say(
                "the comma after '{before}' joins nothing; write & or |, or series(a, b)",
                before=before,
            )
        )
    return ModelError(
        say(
            "an operator is missing after '{before}', before '{text}'; write & or |, or put a "
            "name with "
            "spaces in backticks",
            before=before,
            text=shorten(token),
        )
    )


def names_in(program: Program) -> list[str]:
    return [step for step in program if isinstance(step, str)]


def build(program: Program, named: Mapping[str, Structure], *, fault: bool = False) -> Structure:
    """The success logic of a program. With `fault`, the program speaks of failures."""
    stack: list[Structure] = []
    for step in program:
        if isinstance(step, str):
            stack.append(named[step])
        elif isinstance(step, bool):
            stack.append(Constant(step != fault))
        else:
            members = tuple(stack[-step.size :])
            del stack[-step.size :]
            make = step.function.in_fault if fault else step.function.in_success
            stack.append(make(members, step.k))
    return stack[0]
