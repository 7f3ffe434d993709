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
@click.option("--as-of", metavar="DATE", help="The end date of running units that have none.")
@click.option(
    "--group", "groups", multiple=True, metavar="HEADER=VALUE", help="Fit only these rows."
)
@click.option("--failure-mode", metavar="NAME", help="Fit only this mode of failure.")
@options.table_options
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
    as_of: str | None,
    groups: tuple[str, ...],
    failure_mode: str | None,
    columns: dict[str, str],
    sheet: str | None,
    encoding: str | None,
    as_json: bool,
    output: str | None,
    time_limit: float | None,
    memory_limit: str | None,
) -> None:
    """Life laws fitted to failure and running times.

    The file is a CSV or XLSX. The plainest has the columns `time`, and optionally `status`
    (failed or running), `count`, `last ok` and `entry`. Most other layouts are read too, and the
    answer says how.

    \b
    Example:
      sysrel fit bearings.csv --law weibull --law dn --plot bearings.png
    """
    options.refuse_to_overwrite(output, [file])
    if plot is not None:
        from sysrel.render.picture import format_of

        format_of(plot)
        options.refuse_to_overwrite(plot, [file])
    with supervised(time_limit, memory_limit):
        level = parse_fraction(confidence)
        fits = fit(
            file,
            laws=laws or None,
            confidence=level,
            time_unit=time_unit,
            columns=columns,
            sheet=sheet,
            encoding=encoding,
            as_of=as_of,
            group=options.assignments("--group", groups),
            failure_mode=failure_mode,
        )
        if plot is not None and fits.laws:
            fits.plot(fits.laws if laws else None).save(plot)
        elif plot is not None:
            fits.notes.append(say("No plot is written, since there is no failure to show."))
        options.show(fits, as_json, output)
