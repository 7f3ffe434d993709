import click

from sysrel.cli import options
from sysrel.cli.causes import mean_option
from sysrel.cli.sampling_options import runs_option, seed_option
from sysrel.system import System

PLACE = 80


@click.command("uncertainty")
@options.time_option
@runs_option("How many draws of the parameters; by default 10,000.")
@seed_option
@mean_option
@click.option(
    "--measure",
    metavar="NAME",
    help="A plant's measure, such as production_availability or present_value.",
)
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System,
    times: tuple[str, ...],
    runs: int | None,
    seed: int | None,
    mean: bool,
    measure: str | None,
    as_json: bool,
    output: str | None,
) -> None:
    """The spread of the result under uncertain parameters.

    \b
    Example:
      sysrel uncertainty bridge.yaml --time 1y --seed 1
    """
    answer = system.uncertainty(
        options.parse_one_time(system, times), runs=runs, seed=seed, mean=mean, measure=measure
    )
    options.show(answer, as_json, output)
