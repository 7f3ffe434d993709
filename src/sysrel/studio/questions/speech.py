"""Messages of the library as the page words them: with no key, and no name of a hidden file."""

import re
from collections import defaultdict
from collections.abc import Collection
from functools import cache
from typing import Any

from sysrel.messages import Message, joined, say
from sysrel.studio.building.forms import records
from sysrel.studio.building.jobs import NAME
from sysrel.studio.questions.names import LABELS, meaning_name, measure_name

# What stands in quotes is the user's own, or an example of the model's text.
_WORD = re.compile(r"`[^`]*`|'[^']*'|«[^»]*»|“[^”]*”|(?<![\w#.-])[a-z]+(?:_[a-z]+)+(?![\w#-])")
_ABOUT_A_KEY = re.compile(
    r"\{(name)\} is \{given|\{(what)\}(?: is '| is \{found|: \{problem| lacks \{(names)\})"
    r"|\{(key)\} "
)


def in_words(message: str) -> str:
    """In the present voice."""
    return re.sub(rf"^{re.escape(NAME)}(:\d+)?: ", "", str(_reworded(message)))


def _reworded(message: str) -> str:
    if not isinstance(message, Message):
        return message
    values = {k: _reworded(v) if isinstance(v, str) else v for k, v in message.values.items()}
    if values.keys() == {"measures", "reason"} and isinstance(keys := values["measures"], Message):
        names = map(_measure, keys.values.values())
        values["measures"] = joined(names, ", ")
    elif values.keys() == {"header", "meaning"}:
        key, bracket, unit = str(values["meaning"]).partition(" (")
        values["meaning"] = say("“{name}”", name=f"{meaning_name(key)}{bracket}{unit}")
    return Message(message.forms, values)


def _measure(key: object) -> str:
    """Only English names a measure by its key."""
    if not re.fullmatch(r"[a-z_. ]+", text := str(key)):
        return text
    name = str(measure_name(text))
    return name if name[1:2].isupper() else name[:1].lower() + name[1:]


@cache
def _labels() -> dict[str, str]:
    from sysrel.formats.model_file.sections import FILES, section_named
    from sysrel.model.block_keys import BLOCK_KEYS
    from sysrel.model.design import DESIGN_KEYS

    keys = [*BLOCK_KEYS.values(), *DESIGN_KEYS, *(section_named(name).key for name in FILES)]
    return {"max_units": LABELS["copies"]} | {key.name: key.label for key in keys if key.label}


def with_labels(refusal: str, edited: Collection[str] = ()) -> str:
    """A remedy that names a key of the model file names its field in the forms instead.

    `edited` holds the keys of a block, or the sections, that the refused edit changes.
    """

    def label(found: re.Match[str]) -> str:
        if not found[0][0].isalpha():
            return found[0]
        words = _labels().get(found[0]) or (edited and _field_labels(edited).get(found[0]))
        return str(say("“{name}”", name=words)) if words else found[0]

    return _WORD.sub(label, in_words(_with_fields(refusal, edited)))


def _with_fields(message: str, edited: Collection[str]) -> str:
    """A key of one word, such as rate, is known only by its place in the message."""
    if not isinstance(message, Message):
        return message
    values = {
        k: _with_fields(v, edited) if isinstance(v, str) else v for k, v in message.values.items()
    }
    if found := _ABOUT_A_KEY.match(message.forms[0]):
        for place in filter(None, found.groups()):
            if words := _field_labels(edited).get(str(values[place])):
                values[place] = say("“{name}”", name=words)
    return Message(message.forms, values)


def _field_labels(edited: Collection[str]) -> dict[str, str]:
    """In the present voice. A key with several labels, such as age, has that of the edited part."""
    data = records()
    of_blocks = [key for keys in data["groups"].values() for key in keys]
    of_laws = [key for law in data["laws"].values() for key in law["keys"]]
    in_hand = [key for key in (*of_blocks, *data["sections"]) if key["name"] in edited]
    # A parameter's new value may be refused under the key of any part that uses it.
    in_hand = [key for key in in_hand if key["name"] != "parameters"]
    return _sole_labels([*of_blocks, *of_laws]) | _sole_labels(in_hand)


def _sole_labels(keys: list[dict[str, Any]]) -> dict[str, str]:
    labels, pending = defaultdict[str, set[str]](set), list(keys)
    for key in pending:
        if label := str(key["label"]):
            labels[key["name"]].add(label)
        pending += key["inner"]
    return {name: words.pop() for name, words in labels.items() if len(words) == 1}
