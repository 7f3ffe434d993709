import click

from sysrel.cli import options
from sysrel.system import System

PLACE = 150


@click.command("report")
@options.output_option("The .html file to write.", ".html", ".htm", required=True)
@options.time_option
@options.estimates_option
@options.json_option
@options.model_command()
def command(
    system: System, output: str, times: tuple[str, ...], estimates: bool, as_json: bool
) -> None:
    """Write the answer, its causes and its inputs as one HTML page.

    \b
    Example:
      sysrel report cooling.yaml -o cooling.html
    """
    report = system.report(options.parse_times(system, times), estimates=estimates)
    report.save(output)
    options.show_written(output, report.notes, as_json)
