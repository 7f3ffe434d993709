"""Data that the studio invents. A block's `source` marks it, so that every answer warns of it."""

from collections.abc import Iterable
from dataclasses import replace

from sysrel.analysis.study import Study
from sysrel.formats.model_file.reader import PLACEHOLDER
from sysrel.model.model import Model
from sysrel.system import System
from sysrel.system.base import study_of


def marked(model: Model, names: Iterable[str]) -> Model:
    blocks = [replace(model.blocks[name], source=PLACEHOLDER) for name in names]
    return study_of(System._of(Study(model)).replace(*blocks)).model


def placeholders_in(model: Model) -> list[str]:
    return [name for name, block in model.blocks.items() if block.source == PLACEHOLDER]
