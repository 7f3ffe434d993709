"""The options that `simulate` and `uncertainty` share."""

import re
from collections.abc import Callable

import click

from sysrel.cli.options import Command
from sysrel.errors import ModelError
from sysrel.messages import say

seed_option = click.option(
    "--seed", type=int, metavar="S", help="Repeat an answer. By default a new seed is printed."
)


def runs_option(meaning: str) -> Callable[[Command], Command]:
    return click.option("--runs", metavar="N", callback=_parse_runs, help=meaning)


def _parse_runs(_context: click.Context, _option: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    is_number = re.fullmatch(r"-?\d(_?\d){0,20}(\.\d+)?([eE]\+?\d{1,2})?", text)
    if not is_number or not float(text).is_integer() or re.fullmatch(r"\d+\.\d{3}", text):
        raise ModelError(
            say("--runs is '{text}'; give a whole number such as 100000 or 1e6", text=text)
        )
    return int(float(text))
