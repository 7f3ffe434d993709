import click

from sysrel.cli import options
from sysrel.system import System

PLACE = 170


@click.command("check")
@options.json_option
@options.model_command()
def command(system: System, as_json: bool) -> None:
    """Validate a model, and list all of its problems.

    \b
    Example:
      sysrel check cooling.yaml
    """
    options.show(system.check(), as_json)
