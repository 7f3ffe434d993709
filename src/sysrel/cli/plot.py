import click

from sysrel.cli import options
from sysrel.cli.causes import mode_option
from sysrel.cli.compare import method_times
from sysrel.system import System

PLACE = 140


@click.command("plot")
@options.picture_output_option
@click.option(
    "--measure",
    "measures",
    multiple=True,
    metavar="NAME",
    help="reliability, unreliability, hazard, availability, unavailability, failure-frequency, "
    "open, short, modes, front, or an importance such as criticality. Repeat it for several.",
)
@click.option(
    "--time",
    "times",
    multiple=True,
    metavar="T",
    help="Where curves end, or when bars are taken. METHOD=T takes one method at its own time.",
)
@click.option(
    "--system", "systems", multiple=True, metavar="X", help="A diagram or an expression to plot."
)
@click.option("--method", "methods", multiple=True, metavar="M", help="exact, lambda or dn.")
@click.option("--sweep", metavar="NAME=A,B,C", help="A curve for each value of a parameter.")
@mode_option
@options.estimates_option
@options.json_option
@options.model_command(selects=False)
def command(
    system: System,
    output: str,
    measures: tuple[str, ...],
    times: tuple[str, ...],
    systems: tuple[str, ...],
    methods: tuple[str, ...],
    sweep: str | None,
    mode: str | None,
    estimates: bool,
    as_json: bool,
) -> None:
    """Chart measures against time, importances, or the cost front.

    \b
    Example:
      sysrel plot cooling.yaml --measure unreliability --sweep pump_rate=1e-5,4e-5 -o q.png
    """
    swept = options.assignments("--sweep", [sweep]) if sweep else {}
    time, own = method_times(system, times)
    picture = system.plot(
        measures,
        time=time,
        times=own,
        systems=systems,
        methods=methods or dict.fromkeys(["exact", *own]),
        sweep=swept,
        mode=mode,
        estimates=estimates,
    )
    picture.save(output)
    options.show_written(output, picture.notes, as_json)
