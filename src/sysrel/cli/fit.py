import click

from sysrel.cli import options
from sysrel.cli.supervision import supervised
from sysrel.formats.quantities import parse_fraction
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
@options.json_option
@options.table_output_option
@options.time_limit_option
@options.memory_limit_option
def command(
    file: str,
    laws: tuple[str, ...],
    confidence: str,
    time_unit: str | None,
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
    with supervised(time_limit, memory_limit):
        level = parse_fraction(confidence)
        fits = fit(file, laws=laws or None, confidence=level, time_unit=time_unit)
        options.show(fits, as_json, output)
