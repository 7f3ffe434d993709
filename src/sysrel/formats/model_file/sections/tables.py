"""The section `tables`: how to read the parts list that `blocks` names."""

from sysrel.errors import ModelError
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.sections.section import SETTINGS, Draft, Section
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.choices import Choices
from sysrel.messages import say
from sysrel.parameters.keys import Key

_CHOICES = (
    Key(
        "columns",
        "table",
        say("For a header, what its column means, such as quantity, rate (fit) or ignore."),
        inner=(Key("", "name"),),
    ),
    Key("sheet", "name", say("The sheet of a workbook.")),
    Key("encoding", "name", say("The encoding of a text file, such as cp1251.")),
)
_TABLES = Key(
    "tables",
    "table",
    say("How to read the parts list that blocks names, in place of the guesses."),
    inner=(Key("", "mapping", inner=_CHOICES),),
)


def _path(text: object) -> str:
    return str(text).replace("\\", "/").removeprefix("./")


def _read(draft: Draft, section: Node) -> None:
    reading = draft.reading
    named = draft.top["blocks"].value if "blocks" in draft.top else ""
    for file, given in reading.value(_TABLES, section).items():
        if not isinstance(named, str) or _path(file) != _path(named):
            raise ModelError(
                say(
                    "tables describes '{file}', which the model does not read; name it as blocks "
                    "does, or remove it",
                    file=shorten(file),
                )
            )
        draft.blocks.choices = Choices(**given)


# A model is written with its blocks in full, so it needs no table.
SECTIONS = (Section(_TABLES, _read, lambda _: None, SETTINGS),)
