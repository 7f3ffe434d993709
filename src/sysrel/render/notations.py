"""A worked page as plain text, as Markdown and as a LaTeX document."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sysrel.analysis.explain.page import (
    GREEK,
    Arrows,
    Equation,
    Exponent,
    Heading,
    Integral,
    Math,
    Part,
    Power,
    Quotient,
    Root,
    Sketch,
    Symbol,
    Token,
    flat,
    plain,
)
from sysrel.analysis.explain.structures import spelled
from sysrel.render.text_diagram import text_diagram
from sysrel.results.table import Cell, Table
from sysrel.results.text import as_html, as_text, printable, spell

_WIDTH = 96
_INDENT = "    "
_BREAKS = ((" + ", " - ", " | "), (" + ", " - ", " | "), (" & ",), (" * ",), (", ",), (" ",))
_DEEPEST_CUT = 2
_LONGEST_NARROW_CELL = 28
_LATEX_TEXT = str.maketrans(
    {char: f"\\{char}" for char in "#$%&_{}"}
    | {char: f"{{{char}}}" for char in "[]*"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"}
)
_LATEX_OPERATORS = {
    " & ": r" \land ",
    " | ": r" \lor ",
    "~": r"\lnot ",
    " * ": r" \times ",
    " ": r"\,\allowbreak ",
    ", ": r",\allowbreak ",
    " <= ": r" \le ",
    "exp(": r"\exp(",
    "Gamma(": r"\Gamma(",
    "Phi(": r"\Phi(",
}
_LATEX_LETTERS = {name: f"\\{name}" for name in GREEK} | {"omicron": "o", "MTTF": r"\mathrm{MTTF}"}
_LONGEST_FRACTION = 70
_STYLE = (
    "body{font-family:sans-serif;max-width:60em;margin:2em auto}svg{max-width:100%;height:auto}"
    "th,td{padding:.15em .7em}pre{margin:.4em 2em}"
)
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath,booktabs,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}"""
# The default fonts have no Cyrillic, and XeTeX would leave the letters out without failing.
_CYRILLIC_FONTS = r"""\usepackage{iftex}
\ifPDFTeX\usepackage[T2A]{fontenc}\else\usepackage{fontspec}\setmainfont{DejaVu Serif}\fi"""


def equation_text(equation: Equation) -> str:
    """On one line if it fits, or else a side a line, broken between terms."""
    sides = [_one_line(plain(side, spell)) for side in equation.sides]
    if len(whole := " = ".join(sides)) <= _WIDTH:
        return whole
    has_label = len(sides) > 1 and len(sides[0]) < _WIDTH // 3
    margin = " " * (len(sides[0]) + 1) if has_label else ""
    lines: list[str] = []
    for position, side in enumerate(equation.sides[has_label:]):
        start = (
            f"{sides[0]} = " if has_label and not position else f"{margin}= " if position else ""
        )
        lines.append(start)
        for piece in _pieces(flat(side)):
            if len(lines[-1]) + len(piece) > _WIDTH and lines[-1] != start:
                lines.append(f"{margin}  {piece.lstrip()}")
            else:
                lines[-1] += piece
    return "\n".join(lines)


def _pieces(tokens: Math, level: int = 0, deepest: int = 0) -> list[str]:
    """The tokens as text, cut at the weakest and outermost operator that makes the pieces fit."""
    text = _one_line(plain(tokens, spell))
    if len(text) <= _WIDTH * 2 // 3 or level == len(_BREAKS):
        return [text]
    groups: list[Math] = [[]]
    depth = 0
    for token in tokens:
        if token in _BREAKS[level] and groups[-1] and depth <= deepest:
            groups.append([])
        groups[-1].append(token)
        depth += isinstance(token, str) and token.endswith("(") - (token == ")")
    if level == 0 and deepest < _DEEPEST_CUT:
        return [piece for group in groups for piece in _pieces(group, 0, deepest + 1)]
    return [piece for group in groups for piece in _pieces(group, level + 1, len(tokens))]


def _one_line(text: str) -> str:
    return re.sub("[\n\u2028\u2029]", " ", printable(text))


class _Drawn(NamedTuple):
    lines: list[str]


def _in_characters(parts: Sequence[Part]) -> list[str | Heading | Equation | Table | _Drawn]:
    """With each diagram drawn in characters, or else spelt. A state graph's table stands for it."""
    shown: list[str | Heading | Equation | Table | _Drawn] = []
    for part in parts:
        if not isinstance(part, Sketch | Arrows):
            shown.append(part)
        elif isinstance(part, Sketch):
            if lines := text_diagram(part.structure, _WIDTH - len(_INDENT)):
                shown.append(_Drawn([*[f"{part.name}:"] * bool(part.name), *lines]))
            elif not part.name:
                shown.append(Equation([spelled(part.structure)]))
    return shown


def text_page(title: str, parts: Sequence[Part]) -> str:
    blocks, shown = [_underlined(title, "=")], _in_characters(parts)
    for before, part in zip([None, *shown], shown, strict=False):
        if isinstance(part, Equation):
            lines = "\n".join(_INDENT + line for line in equation_text(part).split("\n"))
            blocks.append(f"{blocks.pop()}\n{lines}" if isinstance(before, Equation) else lines)
        elif isinstance(part, Heading):
            blocks.append(_underlined(part.text, "-"))
        elif isinstance(part, _Drawn):
            blocks.append("\n".join(_INDENT + line for line in part.lines))
        else:
            blocks.append(as_text([part]))
    return "\n\n".join(blocks)


def _underlined(text: str, mark: str) -> str:
    return f"{_one_line(text)}\n{mark * min(len(text), _WIDTH)}"


def html_page(title: str, parts: Sequence[Part]) -> str:
    from html import escape

    lines = [f"<h3>{escape(str(title))}</h3>"]
    for part in parts:
        if isinstance(part, Equation):
            lines.append(f"<pre>{escape(equation_text(part))}</pre>")
        elif isinstance(part, Heading):
            lines.append(f"<h4>{escape(str(part.text))}</h4>")
        elif isinstance(part, Sketch | Arrows):
            from sysrel.render.sketches import picture_of

            lines.append(f"<div>{picture_of(part).to_svg()}</div>")
        else:
            lines.append(as_html([part]))
    return "\n".join(lines)


def html_document(title: str, parts: Sequence[Part]) -> str:
    from html import escape

    head = f'<meta charset="utf-8">\n<title>{escape(str(title))}</title>\n<style>{_STYLE}</style>'
    return f"<!doctype html>\n{head}\n{html_page(title, parts)}\n"


def markdown_page(title: str, parts: Sequence[Part]) -> str:
    """Equations go in code blocks, which every viewer shows, and where names stay plain text."""
    blocks = [f"# {_markdown(title)}"]
    for part in _in_characters(parts):
        if isinstance(part, Equation | _Drawn):
            text = equation_text(part) if isinstance(part, Equation) else "\n".join(part.lines)
            fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
            blocks.append(f"{fence}text\n{text}\n{fence}")
        elif isinstance(part, Heading):
            blocks.append(f"## {_markdown(part.text)}")
        elif isinstance(part, Table):
            rows = [[_markdown(spell(cell)) for cell in row] for row in [part.columns, *part.rows]]
            rows.insert(1, ["---" if _is_text(column) else "--:" for column in _columns(part)])
            blocks.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
        else:
            blocks.append(_markdown(part))
    return "\n\n".join(blocks) + "\n"


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#~&$]", r"\\\g<0>", _one_line(text))


def latex_page(title: str, parts: Sequence[Part]) -> str:
    blocks = [rf"\section*{{{_latex(title)}}}"]
    for part in _in_characters(parts):
        if isinstance(part, _Drawn):
            rows = " \\\\\n".join(map(_latex_row, part.lines))
            blocks.append(f"\\begin{{quote}}\\ttfamily\\footnotesize\n{rows}\n\\end{{quote}}")
        elif isinstance(part, Equation):
            # As mathematics within a line, so that TeX breaks it wherever it must.
            sides = [_latex_math(side) for side in part.sides]
            is_short = "\n" not in equation_text(part)
            lines = [" = ".join(sides[: None if is_short else 2])]
            lines += [] if is_short else [rf"\quad {{}} = {side}" for side in sides[2:]]
            body = " \\\\\n".join(f"${line}$" for line in lines)
            blocks.append(f"\\begin{{quote}}\\raggedright\n{body}\n\\end{{quote}}")
        elif isinstance(part, Heading):
            blocks.append(rf"\subsection*{{{_latex(part.text)}}}")
        elif isinstance(part, Table):
            blocks.append(_latex_table(part))
        else:
            blocks.append(_latex(part))
    fonts = [_CYRILLIC_FONTS] if any(re.search("[\u0400-\u04ff]", each) for each in blocks) else []
    return "\n\n".join([_PREAMBLE, *fonts, r"\begin{document}", *blocks, "\\end{document}\n"])


def _latex(text: str) -> str:
    return _one_line(text).translate(_LATEX_TEXT).replace("--", "-{}-")


def _latex_row(row: str) -> str:
    """A line of a drawing, with every space and dash kept."""
    return "\\mbox{" + _latex(row).replace(" ", "~").replace("--", "-{}-") + "}"


def _latex_math(tokens: Math) -> str:
    return "".join(map(_latex_token, tokens))


def _latex_token(token: Token) -> str:
    match token:
        case Quotient(top, bottom):
            # TeX cannot break a fraction over lines.
            if max(len(plain(top, spell)), len(plain(bottom, spell))) > _LONGEST_FRACTION:
                return _latex_math(flat([token]))
            return rf"\dfrac{{{_latex_math(top)}}}{{{_latex_math(bottom)}}}"
        case Exponent(body):
            return f"^{{{_latex_math(flat(body))}}}"
        case Root(body):
            return rf"\sqrt{{{_latex_math(body)}}}"
        case Integral(body, variable, end):
            return rf"\int_0^{{{_latex_token(end)}}} {_latex_math(body)}\,d{_latex_token(variable)}"
    if isinstance(token, Symbol):
        name = rf"\text{{{_latex(token.name)}}}"
        letter = _LATEX_LETTERS.get(token.letter, token.letter)
        return f"{letter}_{{{name}}}" if letter and token.name else f"{letter} " if letter else name
    if isinstance(token, Power):
        return f"^{{{token.exponent}}}"
    if isinstance(token, str):
        if token == "^":
            return r"\mathbin{\hat{}}"
        return _LATEX_OPERATORS.get(token) or re.sub(r"^(\w+)\($", r"\\operatorname{\1}(", token)
    digits, _, exponent = spell(token).replace("inf", r"\infty").partition("e")
    return rf"({digits} \times 10^{{{int(exponent)}}})" if exponent else digits


def _latex_table(table: Table) -> str:
    columns = _columns(table)
    wide = [any(len(str(cell)) > _LONGEST_NARROW_CELL for cell in each) for each in columns]
    wide = [is_wide and _is_text(each) for is_wide, each in zip(wide, columns, strict=True)]
    layout = "".join(
        rf"p{{{0.65 / sum(wide):.2f}\linewidth}}" if is_wide else "l" if _is_text(each) else "r"
        for is_wide, each in zip(wide, columns, strict=True)
    )
    head, *rows = (
        " & ".join(_latex(spell(cell)) for cell in row) + r" \\"
        for row in [table.columns, *table.rows]
    )
    opening = [rf"\begin{{longtable}}{{{layout}}}", r"\toprule", head, r"\midrule", r"\endhead"]
    return "\n".join([*opening, *rows, r"\bottomrule", r"\end{longtable}"])


def _columns(table: Table) -> list[list[Cell]]:
    return [[row[column] for row in table.rows] for column in range(len(table.columns))]


def _is_text(column: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) for cell in column)
