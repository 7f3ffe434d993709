import click

from sysrel.cli import options
from sysrel.system import System

PLACE = 150


@click.command("report")
@options.output_option(
    "The .html, .docx or .xlsx file to write.", ".html", ".htm", ".docx", ".xlsx", required=True
)
@options.time_option
@options.estimates_option
@options.json_option
@options.model_command()
def command(
    system: System, output: str, times: tuple[str, ...], estimates: bool, as_json: bool
) -> None:
    """Write a calculation note, as HTML or Word, or its tables as a workbook.

    \b
    Example:
      sysrel report cooling.yaml -o cooling.html
      sysrel report cooling.yaml -o cooling.docx
    """
    report = system.report(options.parse_times(system, times), estimates=estimates)
    report.save(output)
    options.show_written(output, report.notes, as_json)
