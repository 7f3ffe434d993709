"""The number in a <float> or <int>."""

import re

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.parameters.units import in_model_unit

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?").fullmatch


def number_in(element: Element) -> float:
    return number_from(element.get("value") or element.text or "")


def number_from(text: str) -> float:
    spelt = text.strip()
    if not _NUMBER(spelt):
        # Exports follow their locale or Fortran; a comma that cannot group thousands is a point.
        repaired = re.sub("[dD]", "e", spelt)
        if not re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", spelt):
            repaired = repaired.replace(",", ".")
        if not _NUMBER(repaired):
            raise ModelError(
                say(
                    "'{text}' is not a number; write it like 0.001 or 1e-3",
                    text=shorten(spelt),
                )
            )
        spelt = repaired
    return in_model_unit(spelt, None, "h")
