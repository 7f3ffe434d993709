import click

from sysrel.cli import options
from sysrel.cli.sampling_options import runs_option, seed_option
from sysrel.system import System

PLACE = 70


@click.command("simulate")
@options.time_option
@runs_option("How many; by default 100,000. With --precision, how many at most.")
@click.option(
    "--precision", metavar="REL", help="Go on until each 95% half-width is this share, such as 5%."
)
@seed_option
@click.option("--phases", is_flag=True, help="Fly the mission: a point at the end of each phase.")
@click.option("--workers", type=int, metavar="N", help="Threads to use; by default one a core.")
@click.option("--scheduler", metavar="URL", help="Run on the Dask cluster at this address.")
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System,
    times: tuple[str, ...],
    runs: int | None,
    precision: str | None,
    seed: int | None,
    phases: bool,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    output: str | None,
) -> None:
    """Monte Carlo estimates with intervals, for any model.

    Ctrl-C gives the estimates so far.

    \b
    Example:
      sysrel simulate plant.yaml --time 1y --precision 2% --seed 1
    """
    answer = system.simulate(
        options.parse_times(system, times),
        runs=runs,
        precision=options.parse_optional_fraction(precision),
        seed=seed,
        phases=phases,
        workers=workers,
        scheduler=scheduler,
    )
    options.show(answer, as_json, output)
