import click

from sysrel.cli import options
from sysrel.cli.supervision import finish
from sysrel.system import System

PLACE = 105
_PICTURES = ".svg", ".png", ".pdf"


@click.command("maintain")
@click.option(
    "--goal",
    type=click.Choice(["cost", "availability", "tests"]),
    help="What to seek. Default: cost, if the model has costs.",
)
@click.option("--keep", multiple=True, metavar="BLOCK", help="Leave this block as it is.")
@click.option("--pfd", metavar="P", help="Find the longest test intervals with this PFDavg.")
@options.time_option
@options.json_option
@options.output_option(
    "Write the model with the plan (.yaml, .json), a chart (.svg, .png, .pdf), or the tables "
    "(.csv, .xlsx).",
    ".yaml",
    ".yml",
    ".json",
    *_PICTURES,
    ".csv",
    ".xlsx",
)
@options.model_command()
def command(
    system: System,
    goal: str | None,
    keep: tuple[str, ...],
    pfd: str | None,
    times: tuple[str, ...],
    as_json: bool,
    output: str | None,
) -> None:
    """The best ages and intervals for maintenance and tests.

    \b
    Example:
      sysrel maintain station.yaml --goal cost -o planned.yaml
      sysrel maintain safety-loop.yaml --pfd 1e-2 --time 10y
    """
    plan = system.maintain(
        goal,
        keep=keep,
        pfd=options.parse_optional_fraction(pfd),
        time=options.parse_one_time(system, times),
    )
    if output is not None and not output.lower().endswith((".csv", ".xlsx")):
        is_picture = output.lower().endswith(_PICTURES)
        written = plan.plot() if is_picture else plan.chosen
        finish()
        written.save(output)
        output = None
    options.show(plan, as_json, output)
