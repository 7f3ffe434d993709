import click

from sysrel.cli import options
from sysrel.cli.supervision import finish
from sysrel.system import System


@click.command("report")
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False),
    help="The .html file to write.",
)
@options.time_option
@options.model_command()
def command(system: System, output: str, times: tuple[str, ...]) -> None:
    """Write the answer, its causes and its inputs as one HTML page.

    \b
    Example:
      sysrel report cooling.yaml -o cooling.html
    """
    from sysrel.render.report import check_report_path

    check_report_path(output)
    report = system.report(options.parse_times(system, times))
    finish()
    report.save(output)
    for note in report.notes:
        click.echo(note, err=True)
