import os

import click

from sysrel.cli.options import model_command
from sysrel.cli.supervision import finish
from sysrel.errors import ModelError, Where
from sysrel.render.tables import printable
from sysrel.system import System
from sysrel.system.base import study_of


@click.command("convert")
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False),
    help="A model file (.yaml, .json) or Open-PSA (.xml).",
)
@model_command()
def command(system: System, output: str) -> None:
    """Write the model in another format.

    \b
    Example:
      sysrel convert parts.csv -o plant.yaml
      sysrel convert plant.yaml -o plant.xml
    """
    sources = click.get_current_context().params["files"]
    if os.path.exists(output) and any(os.path.samefile(output, each) for each in sources):
        message = "this is the file being converted, and its comments would be lost; choose another"
        raise ModelError(message, Where(output))
    system.save(output)
    finish()
    for note in study_of(system).model.notes:
        click.echo(printable(f"Note: {note}"), err=True)
    click.echo(printable(f"Wrote {output}."), err=True)
