"""Who made the report, when, from which files, and with which version."""

import hashlib
import os
from collections.abc import Iterator
from datetime import date

import sysrel
from sysrel.errors import Error, listing
from sysrel.formats.entered import Entered
from sysrel.formats.model_file import writer
from sysrel.messages import joined, say
from sysrel.model.document import Document
from sysrel.model.model import SECTIONS, Model
from sysrel.render.document.parts import TitleBlock
from sysrel.render.numerals import numeral

_MOST_FILES_NAMED, _LONGEST_IN_THE_MARK = 6, 36


def title_block(model: Model, entered: Entered, outcome: str = "") -> TitleBlock:
    """`outcome` sums up the verdicts on the requirements."""
    document = model.document or Document()
    hashes = list(_hashes(model, entered))
    facts = [
        (say("Project"), document.project),
        (say("Revision"), document.revision),
        (say("Date"), document.date),
        *(
            (name, joined(filter(None, [words, digest and f"SHA-256 {digest}"]), "\n"))
            for name, words, digest in hashes
        ),
        (
            say("Calculated"),
            say(
                "{date}, with sysrel {version}",
                date=date.today().isoformat(),
                version=sysrel.__version__,
            ),
        ),
        (say("Requirements"), outcome),
    ]
    signers = [(say("Author"), document.author), (say("Checked by"), document.checked_by)]
    digest = next((each for *_, each in reversed(hashes) if each), "")
    mark = [
        _short(document.project or model.title),
        document.revision and say("rev. {revision}", revision=_short(document.revision)),
        digest and say("model {hash}", hash=digest[:12]),
    ]
    return TitleBlock(
        [each for each in facts if each[1]], signers, joined(filter(None, mark), " · ")
    )


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_IN_THE_MARK else text[: _LONGEST_IN_THE_MARK - 1] + "…"


def _hashes(model: Model, entered: Entered) -> Iterator[tuple[str, str, str]]:
    """Names, words and hashes. The last hash stands for all that was calculated."""
    files = {} if model.origin is None else model.origin.files
    digests = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    for name, digest in list(digests.items())[:_MOST_FILES_NAMED]:
        yield say("Model file"), os.path.basename(name), digest
    if len(digests) > 1:
        whole = hashlib.sha256("".join(digests.values()).encode()).hexdigest()
        yield (
            say("All files"),
            say("The hash of their {count} hashes, in order:", count=len(digests)),
            whole,
        )
    changes = _changes(model, entered)
    if changes or not files:
        try:
            digest = hashlib.sha256(writer.as_yaml(model).encode()).hexdigest()
        except Error:
            digest = ""
        saved = say("The model as calculated, when saved as a .yaml file:") * bool(digest)
        if files:
            yield say("Changed after reading"), joined(filter(None, [changes, saved]), "\n"), digest
        else:
            yield say("Model"), joined(filter(None, [say("Made in Python."), saved]), " "), digest


def _changes(model: Model, entered: Entered) -> str:
    if model.origin is None:
        return ""
    old = model.origin.model
    parameters = entered.changed_parameters()
    found = [f"{name} = {numeral(model.parameters[name], 12)}" for name in parameters]
    if blocks := [name for name, block in model.blocks.items() if entered.is_changed(block)]:
        found.append(say("the data of {names}", names=listing(blocks)))
    if found:
        return joined(found, "; ")
    is_same = all(getattr(old, name) == getattr(model, name) for name in ("diagrams", *SECTIONS))
    return "" if is_same else say("Its logic or its settings.")
