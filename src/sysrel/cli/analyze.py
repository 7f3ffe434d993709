import click

from sysrel.cli import options
from sysrel.system import System
from sysrel.system.base import study_of


@click.command("analyze")
@options.time_option
@click.option(
    "--life", multiple=True, metavar="LEVEL", help="Add the time at which R falls to this."
)
@click.option("--all", "every_top", is_flag=True, help="Answer for every top of the model.")
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System,
    times: tuple[str, ...],
    life: tuple[str, ...],
    every_top: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Reliability, hazard, MTTF, availability and PFD.

    \b
    Example:
      sysrel analyze cooling.yaml --time 1y --life 0.9
    """
    has_no_default = study_of(system).model.system is None and len(system.tops) > 1
    analyze = (
        system.analyze_all if every_top or (has_no_default and not as_json) else system.analyze
    )
    options.show(analyze(options.parse_times(system, times), life=life), as_json, output)
