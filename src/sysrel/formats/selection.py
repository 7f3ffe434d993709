"""Choosing the system to analyse, by a name or an expression."""

from sysrel.errors import ModelError, Problems, Where
from sysrel.formats.logic import Parser, build, names_in
from sysrel.formats.names import Speller, shorten
from sysrel.messages import say
from sysrel.model.model import Model
from sysrel.model.rivals import with_system
from sysrel.model.structure import Structure


def select(model: Model, text: str) -> Model:
    """With the diagram, gate or block of this name as its system, or else this expression."""
    part = select_among({**model.blocks, **model.diagrams}, text, model.where)
    return with_system(model, part, text)


def select_among(named: dict[str, Structure], text: str, where: Where | None = None) -> Structure:
    """The success logic that the text means. The parts need not be a whole model yet."""
    if text in named:
        return named[text]
    speller, problems = Speller(), Problems()
    with problems.at(where):
        program = Parser(named, speller, _whole_number).parse(text)
        for name in dict.fromkeys(names_in(program)):
            if name not in named:
                problems.add(_unknown(name, named, speller), where)
        if not problems.found:
            return build(program, named)
    raise ModelError(problems.found)


def _unknown(name: str, named: dict[str, Structure], speller: Speller) -> str:
    if private := [each for each in named if each.endswith(f".{name}")]:
        return say(
            "'{name}' is private to its tree; write it in full, such as {private}",
            name=name,
            private=private[0],
        )
    return speller.unknown(say("block or diagram"), name, named)


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise ModelError(
            say("atleast starts with '{text}'; give a whole number first", text=shorten(text))
        )
    return int(text)
