"""Writing a model to a file. Nothing is written that could not be read back."""

import os
from collections.abc import Callable

from sysrel.errors import ModelError, UnsupportedError, Where
from sysrel.files import write_atomically
from sysrel.formats.limits import collector_paused
from sysrel.formats.load import read_text
from sysrel.messages import say
from sysrel.model.model import Model
from sysrel.parameters.units import is_time


def write_model(model: Model, path: str | os.PathLike[str]) -> list[str]:
    """The suffix picks the format: .yaml, .yml or .json for a model file, .xml or .dft.

    It returns notes on what the file does not keep. None of that changes a probability.
    """
    if unset := [name for name, each in model.parameters.items() if each._is_unset]:
        raise ModelError(
            say("parameter '{name}' has no value; give it one with {$set}", name=unset[0])
        )
    suffix = os.path.splitext(path)[1].lower()
    if suffix in (".yaml", ".yml"):
        write_atomically(path, model_text(model))
    elif suffix == ".json":
        from sysrel.formats.model_file.writer import as_json

        with collector_paused():
            text = as_json(model).encode(errors="replace").decode()
            _check(say("the model file"), lambda: read_text(text))
        write_atomically(path, text)
    elif suffix == ".xml":
        if not is_time(model.time_unit):
            raise UnsupportedError(
                say(
                    "Open-PSA counts in hours, and this model in {unit}; save it as a model file",
                    unit=model.time_unit,
                )
            )
        from sysrel.formats.open_psa.event_tree_xml import scram_notes
        from sysrel.formats.open_psa.reader import read_open_psa
        from sysrel.formats.open_psa.writer import as_open_psa

        with collector_paused():
            data = as_open_psa(model)
            _check("Open-PSA", lambda: read_open_psa({"model.xml": data}, allow_outside=False))
        write_atomically(path, data)
        return _not_kept("Open-PSA", model, ("requirements", "document"), ()) + scram_notes(model)
    elif suffix == ".dft":
        from sysrel.formats.galileo.reader import read_galileo
        from sysrel.formats.galileo.writer import as_galileo

        text = as_galileo(model)
        _check("Galileo", lambda: read_galileo(text, "model.dft", []))
        write_atomically(path, text)
        sections = "requirements", "document", "title", "mission_time", "parameters"
        return _not_kept("Galileo", model, sections, ("label", "source", "attributes"))
    else:
        raise ModelError(
            say(
                "a model is saved as .yaml or .json (a model file), .xml (Open-PSA) or .dft "
                "(Galileo); end the name in one of these"
            ),
            Where(os.fspath(path)),
        )
    return []


def _not_kept(
    target: str, model: Model, sections: tuple[str, ...], keys: tuple[str, ...]
) -> list[str]:
    named = [*model.blocks.values(), *model.diagrams.values()]
    lost = [name for name in sections if getattr(model, name)]
    lost += [key for key in keys if any(getattr(each, key, None) for each in named)]
    note = say(
        "{target} has no place for these keys, so they are left out: {keys}. A .yaml file keeps "
        "them.",
        target=target,
        keys=", ".join(lost),
    )
    return [note] * bool(lost)


def model_text(model: Model) -> str:
    """The model as a YAML model file."""
    from sysrel.formats.model_file.writer import as_yaml

    with collector_paused():
        text = as_yaml(model)
        _check(say("the model file"), lambda: read_text(text))
    return text


def _check(target: str, read_back: Callable[[], Model]) -> None:
    try:
        read_back()
    except ModelError as error:
        reason = error.problems[0].message
        raise UnsupportedError(
            say("{target} cannot hold this model: {reason}", target=target, reason=reason)
        ) from None
