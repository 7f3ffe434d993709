"""Numbers as the model file writes them, with the names of the parameters behind them."""

import re

from sysrel.errors import UnsupportedError
from sysrel.formats.limits import MOST_FILE_BYTES, MOST_FORMULA_CHARACTERS
from sysrel.formats.names import quote
from sysrel.messages import say
from sysrel.parameters.formula import TIME, Foreign, Formula
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import formulas_in, unfollowed
from sysrel.parameters.units import UNITS

_INFIX = {"add": ("+", 1), "sub": ("-", 1), "mul": ("*", 2), "div": ("/", 2), "pow": ("^", 4)}
_NEGATION, _WHOLE = 3, 5


class NumberWriter:
    def __init__(self) -> None:
        self.parameters: dict[str, Parameter] = {}
        """Those that the numbers written so far use."""
        self._done: dict[int, tuple[Formula, str, int]] = {}
        self._characters = 0

    def __call__(self, number: float) -> float | str:
        """A plain number as it is, and any other as the text of its formula."""
        number = getattr(number, "source", number)
        if not isinstance(number, Formula):
            value = float(number)
            return int(value) if value.is_integer() and abs(value) < 1e15 else value
        for formula in formulas_in(number) if id(number) not in self._done else ():
            if id(formula) not in self._done:
                self._done[id(formula)] = formula, *self._spelt(formula)
                self._characters += (length := len(self._done[id(formula)][1]))
                if length > MOST_FORMULA_CHARACTERS or self._characters > MOST_FILE_BYTES:
                    raise UnsupportedError(say("a formula is too long to write; name its parts"))
        if "time" in self.parameters and id(TIME) in self._done:
            raise UnsupportedError(say("a parameter named 'time' hides the time itself; rename it"))
        return self._done[id(number)][1]

    def _operand(self, number: float, binding: int) -> str:
        if isinstance(number, Formula):
            _, text, own = self._done[id(number)]
        else:
            text, own = str(self(number)), _NEGATION if number < 0 else _WHOLE
        return text if own >= binding else f"({text})"

    def _spelt(self, formula: Formula) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        if isinstance(formula, Parameter):
            self.parameters.setdefault(name := formula.name, formula)
            is_word = re.fullmatch(r"[^\W\d]\w*", name) and name.lower() not in (*UNITS, "per")
            return name if is_word else quote(name), _WHOLE
        if isinstance(formula, Foreign):
            raise unfollowed(formula)
        operation, operands = formula.operation, formula.operands
        if operation == "time":
            return "time", _WHOLE
        if operation == "neg":
            return f"-{self._operand(operands[0], _WHOLE)}", _NEGATION
        if operation == "complement":
            return f"1 - {self._operand(operands[0], 2)}", 1
        if operation in _INFIX:
            sign, binding = _INFIX[operation]
            left = self._operand(operands[0], binding + (operation == "pow"))
            return f"{left} {sign} {self._operand(operands[1], binding + 1)}", binding
        return f"{operation}({', '.join(self._operand(each, 0) for each in operands)})", _WHOLE
