import click

from sysrel.cli import options
from sysrel.cli.sampling_options import runs_option, seed_option
from sysrel.errors import ModelError, listing
from sysrel.messages import say
from sysrel.system import System

PLACE = 70
_TABLES, _PICTURES = (".csv", ".xlsx", ".json"), (".svg", ".png", ".pdf")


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
@click.option("--events", metavar="FILE", help="Also write one run's events, as a table.")
@click.option("--timeline", metavar="FILE", help="Also draw that run, as .svg, .png or .pdf.")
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
    events: str | None,
    timeline: str | None,
    as_json: bool,
    output: str | None,
) -> None:
    """Monte Carlo estimates with intervals, for any model.

    Ctrl-C gives the estimates so far.

    \b
    Example:
      sysrel simulate plant.yaml --time 1y --precision 2% --seed 1
    """
    if (events or timeline) and phases:
        raise ModelError(say("one run is not written for phases; leave {$phases} out"))
    for path, suffixes in (events, _TABLES), (timeline, _PICTURES):
        if path is not None and not path.lower().endswith(suffixes):
            message = say(
                "{file} must end in one of {endings}", file=path, endings=listing(suffixes)
            )
            raise ModelError(message)
        options.refuse_to_overwrite(path, click.get_current_context().params["files"])
    answer = system.simulate(
        options.parse_times(system, times),
        runs=runs,
        precision=options.parse_optional_fraction(precision),
        seed=seed,
        phases=phases,
        workers=workers,
        scheduler=scheduler,
    )
    if events or timeline:
        last = max(point["time"] or 0.0 for point in answer.points)
        run = system.one_run(last, seed=answer.seed)
        if events:
            run.save(events)
        if timeline:
            run.timeline().save(timeline)
    options.show(answer, as_json, output)
