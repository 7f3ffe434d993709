import click

from sysrel.cli import options
from sysrel.cli.supervision import supervised
from sysrel.formats.quantities import parse_fraction
from sysrel.messages import say
from sysrel.system.designing import fit

PLACE = 120


@click.command("fit")
@click.argument("file", type=click.Path())
@click.option("--law", "laws", multiple=True, metavar="NAME", help="Fit this law. Default: all.")
@click.option(
    "--confidence", default="95%", show_default=True, metavar="P", help="Of the intervals."
)
@click.option(
    "--time-unit", metavar="UNIT", help="Of bare numbers and results. Default: the file's, or h."
)
@click.option(
    "--plot",
    type=click.Path(dir_okay=False),
    help="Also write a probability plot to a .svg, .png or .pdf file.",
)
@options.json_option
@options.table_output_option
@options.time_limit_option
@options.memory_limit_option
def command(
    file: str,
    laws: tuple[str, ...],
    confidence: str,
    time_unit: str | None,
    plot: str | None,
    as_json: bool,
    output: str | None,
    time_limit: float | None,
    memory_limit: str | None,
) -> None:
    """Life laws fitted to failure and running times.

    The file is a CSV or XLSX. Its columns are `time`, and optionally `status` (failed or
    running), `count` and `last ok`.

    \b
    Example:
      sysrel fit bearings.csv --law weibull --law dn
    """
    options.refuse_to_overwrite(output, [file])
    if plot is not None:
        from sysrel.render.picture import format_of

        format_of(plot)
        options.refuse_to_overwrite(plot, [file])
    with supervised(time_limit, memory_limit):
        level = parse_fraction(confidence)
        fits = fit(file, laws=laws or None, confidence=level, time_unit=time_unit)
        if plot is not None and fits.laws:
            fits.plot(fits.laws if laws else None).save(plot)
        elif plot is not None:
            fits.notes.append(say("No plot is written, since there is no failure to show."))
        options.show(fits, as_json, output)
