"""An equation as a tree that MathML and Word can both be written from, cut into lines.

Neither browsers nor Word break a long formula well by themselves.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from sysrel.analysis.explain import page
from sysrel.render.lettering import one_line
from sysrel.render.numerals import cell_text

Kind = Literal[
    "letter",
    "word",
    "number",
    "sign",
    "row",
    "brackets",
    "sub",
    "sup",
    "fraction",
    "root",
    "integral",
]
_LONGEST_LINE, _SMALL, _DEEPEST = 72.0, 0.72, 30
_SIGNS = {"-": "−", "*": "×", "&": "∧", "|": "∨", "~": "¬", "<=": "≤", ">=": "≥"}
_FUNCTIONS = {"Gamma": "Γ", "Phi": "Φ"}
_BEFORE_A_TERM = ("+", "−", "∨", "=", "≤", "≥")


class Node(NamedTuple):
    """The first four kinds have `text`, and the others `parts`. A "word" is set upright."""

    kind: Kind
    parts: tuple["Node", ...] = ()
    text: str = ""


def _leaf(kind: Kind, text: str) -> Node:
    return Node(kind, (), text)


def _row(nodes: Sequence[Node]) -> Node:
    return nodes[0] if len(nodes) == 1 else Node("row", tuple(nodes))


THIN_SPACE = _leaf("word", "\u2009")


def lines_of(equation: page.Equation) -> list[Node]:
    lines: list[list[Node]] = [[]]
    sides = [_nodes(side) for side in equation.sides]
    is_long = sum(map(_width, map(_row, sides))) > _LONGEST_LINE
    for place, side in enumerate(sides):
        if is_long and place > 1:
            lines.append([])
        for piece in _pieces([_leaf("sign", "=")] * bool(place) + side):
            used = _width(_row(lines[-1]))
            if used > _LONGEST_LINE / 5 and used + _width(_row(piece)) > _LONGEST_LINE:
                lines.append([])
                if piece[0] is THIN_SPACE:
                    piece = [_leaf("sign", "×"), *piece[1:]]
            lines[-1] += piece
    return [Node("row", tuple(each)) for each in lines]


def _pieces(nodes: list[Node]) -> Iterator[list[Node]]:
    """Terms; or the factors of a term that is too long; or what is inside such a factor."""
    for term in _split(nodes, _BEFORE_A_TERM):
        if _width(_row(term)) <= _LONGEST_LINE:
            yield term
            continue
        for factor in _split(term, ("×", "∧", "/", THIN_SPACE.text)):
            *before, last = factor
            if _width(last) <= _LONGEST_LINE or not (opened := _opened(last)):
                yield factor
                continue
            first, *others = _pieces(opened)
            yield from [[*before, *first], *others]


def _split(nodes: list[Node], signs: Sequence[str]) -> list[list[Node]]:
    groups: list[list[Node]] = [[]]
    for node in nodes:
        is_after_a_sign = not groups[-1] or groups[-1][-1].kind == "sign"
        if (
            (node.kind == "sign" or node is THIN_SPACE)
            and node.text in signs
            and not is_after_a_sign
        ):
            groups.append([])
        groups[-1].append(node)
    return [each for each in groups if each]


def _opened(node: Node) -> list[Node]:
    """The same with brackets that need not close on their own line."""
    match node.kind, node.parts:
        case "row", parts:
            return list(parts)
        case "brackets", (inner,):
            return [
                _leaf("word", "("),
                *(_opened(inner) if inner.kind == "row" else [inner]),
                _leaf("word", ")"),
            ]
        case "fraction", (top, bottom):
            return [Node("brackets", (top,)), _leaf("sign", "/"), Node("brackets", (bottom,))]
        case "sup", (base, power) if base.kind == "brackets":
            *start, end = _opened(base)
            return [*start, Node("sup", (end, power))]
    return []


def _width(node: Node) -> float:
    """About, in letters."""
    widths = [_width(each) for each in node.parts]
    if node.kind in ("sub", "sup"):
        return widths[0] + _SMALL * widths[1]
    if node.kind == "fraction":
        return max(widths) + 1
    own = 0.4 if node is THIN_SPACE else len(node.text) + 1.4 * (node.kind == "sign")
    return own + sum(widths) + 2 * (node.kind in ("brackets", "root", "integral"))


def _nodes(tokens: page.Math) -> list[Node]:
    stack: list[tuple[str, list[Node]]] = [("", [])]
    for token in tokens:
        nodes = stack[-1][1]
        is_open = bool(stack[1:])
        if isinstance(token, str) and token.endswith("(") and len(stack) < _DEEPEST:
            stack.append((token[:-1], []))
        elif isinstance(token, str) and token.endswith("("):
            stack.append(("\0", [_leaf("word", token)]))
        elif token == ")" and is_open:
            function, inner = stack.pop()
            stack[-1][1].extend(
                [*inner, _leaf("word", ")")] if function == "\0" else [_call(function, inner)]
            )
        elif (power := _power(token)) is not None and nodes:
            base = nodes.pop()
            is_compound = base.kind in ("sup", "fraction", "row")
            nodes.append(Node("sup", (Node("brackets", (base,)) if is_compound else base, power)))
        else:
            nodes.append(_atom(token))
    return [node for _, nodes in stack for node in nodes]


def _call(function: str, inner: list[Node]) -> Node:
    argument = _row(inner)
    is_flat = not any(each.kind in ("fraction", "sup", "brackets", "root") for each in inner)
    if function == "exp" and is_flat and _width(argument) < _LONGEST_LINE / 2:
        return Node("sup", (_leaf("word", "e"), argument))
    enclosed = Node("brackets", (argument,))
    return (
        _row([_leaf("word", _FUNCTIONS.get(function, function)), enclosed])
        if function
        else enclosed
    )


def _power(token: page.Token) -> Node | None:
    if isinstance(token, page.Power):
        return _atom(token.exponent)
    return _row(_nodes(page.flat(token.body))) if isinstance(token, page.Exponent) else None


def _atom(token: page.Token) -> Node:
    match token:
        case page.Symbol():
            return _symbol(token)
        case " ":
            return THIN_SPACE
        case str():
            text = token.strip()
            return _leaf("word" if text.isalnum() else "sign", _SIGNS.get(text, text))
        case int() | float():
            return _number(token)
        case page.Quotient(top, bottom):
            return Node("fraction", (_row(_nodes(top)), _row(_nodes(bottom))))
        case page.Root(body):
            return Node("root", (_row(_nodes(body)),))
        case page.Integral(body, variable, end):
            inside = [*_nodes(body), THIN_SPACE, _leaf("word", "d"), _symbol(variable)]
            return Node("integral", (_symbol(end), _row(inside)))
    raise TypeError(token)


def _symbol(symbol: page.Symbol) -> Node:
    name = _leaf("word", one_line(symbol.name))
    letter = page.GREEK.get(symbol.letter, one_line(symbol.letter))
    base = _leaf("letter" if len(letter) == 1 else "word", letter)
    return Node("sub", (base, name)) if letter and symbol.name else base if letter else name


def _number(value: float) -> Node:
    digits, _, exponent = cell_text(value).replace("inf", "∞").partition("e")
    plain = _leaf("number", digits.replace("-", "−"))
    if not exponent:
        return plain
    power = Node("sup", (_leaf("number", "10"), _number(int(exponent))))
    return power if digits == "1" else _row([plain, _leaf("word", "·"), power])
