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


def write_model(model: Model, path: str | os.PathLike[str]) -> None:
    """The suffix picks the format: .yaml, .yml or .json for a model file, .xml or .dft."""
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
        from sysrel.formats.open_psa.reader import read_open_psa
        from sysrel.formats.open_psa.writer import as_open_psa

        with collector_paused():
            data = as_open_psa(model)
            _check("Open-PSA", lambda: read_open_psa({"model.xml": data}, allow_outside=False))
        write_atomically(path, data)
    elif suffix == ".dft":
        from sysrel.formats.galileo.reader import read_galileo
        from sysrel.formats.galileo.writer import as_galileo

        text = as_galileo(model)
        _check("Galileo", lambda: read_galileo(text, "model.dft", []))
        write_atomically(path, text)
    else:
        raise ModelError(
            say(
                "a model is saved as .yaml or .json (a model file), .xml (Open-PSA) or .dft "
                "(Galileo); end the name in one of these"
            ),
            Where(os.fspath(path)),
        )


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
