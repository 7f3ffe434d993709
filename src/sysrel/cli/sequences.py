from collections.abc import Callable
from functools import reduce, wraps
from operator import add
from typing import Any

import click

from sysrel.cli import options
from sysrel.cli.causes import steady_option
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.system import System

PLACE = 45


def _summed(ask: Callable[..., None]) -> Callable[..., None]:
    """Files that make no one model, but are each a whole model, are answered apart and added."""

    @wraps(ask)
    def wrapper(files: tuple[str, ...], as_json: bool, **others: Any) -> None:
        answers: list[Any] = []
        try:
            ask(files=files, answers=answers, **others)
        except ModelError as together:
            if len(files) == 1 or answers or others["settings"] or others["initiator"]:
                raise
            for file in files:
                try:
                    ask(files=(file,), answers=answers, **others)
                except ModelError:
                    if file.lower().endswith(".xml"):
                        raise together from None
                    raise
            answers[1].notes.append(
                say("Each file is taken as a model of its own, and their frequencies are added.")
            )
        options.show(reduce(add, filter(None, answers)), as_json, others["output"])

    return wrapper


@click.command("sequences")
@options.time_option
@click.option("--mean", is_flag=True, help="For an event that may come at any time up to --time.")
@steady_option
@options.initiator_option
@options.json_option
@options.table_output_option
@_summed
@options.model_command(selects=False)
def command(
    system: System, answers: list[Any], times: tuple[str, ...], output: str | None, **others: Any
) -> None:
    """Event trees: how often each sequence and consequence occurs.

    \b
    Example:
      sysrel sequences overfill.yaml
    """
    answers.append(None)  # The files make one model, whatever becomes of the question.
    answers.append(system.sequences(options.parse_one_time(system, times), **others))
