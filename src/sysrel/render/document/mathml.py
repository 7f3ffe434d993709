"""A formula as MathML, which browsers set with no script."""

from html import escape

from sysrel.render.document.maths import THIN_SPACE, Node

_TAGS = {"row": "mrow", "sub": "msub", "sup": "msup", "fraction": "mfrac", "root": "msqrt"}
_LEAVES = {"letter": "mi", "word": "mtext", "number": "mn", "sign": "mo"}


def as_mathml(line: Node) -> str:
    return f'<math displaystyle="true">{_element(line)}</math>'


def _element(node: Node) -> str:
    if node == THIN_SPACE:
        return '<mspace width=".17em"></mspace>'
    if tag := _LEAVES.get(node.kind):
        fixed = ' stretchy="false"' * (node.text == "/" and node.kind == "sign")
        return f"<{tag}{fixed}>{escape(node.text)}</{tag}>"
    parts = [_element(each) for each in node.parts]
    if node.kind == "brackets":
        return f"<mrow><mo>(</mo>{parts[0]}<mo>)</mo></mrow>"
    if node.kind == "integral":
        return f"<mrow><msubsup><mo>∫</mo><mn>0</mn>{parts[0]}</msubsup>{parts[1]}</mrow>"
    return f"<{_TAGS[node.kind]}>{''.join(parts)}</{_TAGS[node.kind]}>"
