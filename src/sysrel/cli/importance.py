from typing import Any

import click

from sysrel.cli import options
from sysrel.cli.causes import mean_option, mode_option, steady_option
from sysrel.system import System

PLACE = 40


@click.command("importance")
@options.time_option
@click.option(
    "--fussell-vesely/--no-fussell-vesely",
    default=None,
    help="Find this measure however long it takes, or not at all. Default: if it is quick.",
)
@mean_option
@steady_option
@mode_option
@options.estimates_option
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System, times: tuple[str, ...], as_json: bool, output: str | None, **others: Any
) -> None:
    """How much each block and each parameter matters.

    \b
    Example:
      sysrel importance cooling.yaml --time 1y
    """
    chosen = options.parse_times(system, times)
    time = chosen[0] if chosen and len(chosen) == 1 else chosen
    options.show(system.importance(time, **others), as_json, output)
