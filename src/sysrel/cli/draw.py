from typing import Any

import click

from sysrel.cli import options
from sysrel.cli.causes import mode_option
from sysrel.system import System

PLACE = 130


@click.command("draw")
@options.picture_output_option
@click.option(
    "--view",
    metavar="VIEW",
    help="blocks, fault-tree, success-tree, paths, cuts, states or event-tree. "
    "Default: as written.",
)
@click.option(
    "--shade", metavar="MEASURE", help="Shade blocks by an importance, such as criticality."
)
@click.option(
    "--max-blocks",
    type=int,
    default=80,
    metavar="N",
    help="Fold what is past N boxes. Default: 80.",
)
@options.time_option
@mode_option
@options.json_option
@options.model_command()
def command(
    system: System, output: str, times: tuple[str, ...], as_json: bool, **others: Any
) -> None:
    """Draw the block diagram, the fault tree or another view.

    \b
    Example:
      sysrel draw cooling.yaml --shade criticality -o cooling.svg
    """
    picture = system.draw(time=options.parse_one_time(system, times), **others)
    picture.save(output)
    options.show_written(output, picture.notes, as_json)
