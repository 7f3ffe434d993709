import click

from sysrel.cli import options
from sysrel.system import System

PLACE = 60


@click.command("compare")
@click.option(
    "--system",
    "systems",
    multiple=True,
    metavar="X",
    help="A diagram, a gate or an expression. Repeat it for each. Default: every top.",
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="M",
    help="exact (the default), or a shortcut: lambda or dn. Repeat it for several.",
)
@options.time_option
@options.estimates_option
@options.json_option
@options.table_output_option
@options.model_command(selects=False)
def command(
    system: System,
    systems: tuple[str, ...],
    methods: tuple[str, ...],
    times: tuple[str, ...],
    estimates: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Several diagrams side by side, ranked.

    \b
    Example:
      sysrel compare placements.yaml --method exact --method lambda
    """
    time = options.parse_one_time(system, times)
    answer = system.compare(systems or None, time, methods=methods or "exact", estimates=estimates)
    options.show(answer, as_json, output)
