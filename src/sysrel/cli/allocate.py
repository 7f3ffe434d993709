import click

from sysrel.cli import options
from sysrel.cli.causes import steady_option
from sysrel.formats.quantities import parse_fraction
from sysrel.system import System

PLACE = 100


@click.command("allocate")
@click.option("--target", required=True, metavar="P", help="What the system must reach.")
@options.time_option
@steady_option
@click.option(
    "--method",
    type=click.Choice(["equal", "proportional", "effort"]),
    default="proportional",
    show_default=True,
    help="The same for all, in proportion to present rates, or with least effort.",
)
@click.option("--keep", multiple=True, metavar="BLOCK", help="Leave this block as it is.")
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System,
    target: str,
    times: tuple[str, ...],
    steady: bool,
    method: str,
    keep: tuple[str, ...],
    as_json: bool,
    output: str | None,
) -> None:
    """A target for each block, from one for the system.

    \b
    Example:
      sysrel allocate cooling.yaml --target 0.95 --time 1y --method effort
    """
    time = options.parse_one_time(system, times)
    allocation = system.allocate(
        time, target=parse_fraction(target), steady=steady, method=method, keep=keep
    )
    options.show(allocation, as_json, output)
