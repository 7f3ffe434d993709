import click

from sysrel.cli import options
from sysrel.system import System

PLACE = 46


@click.command("failure-sequences")
@options.time_option
@click.option("--top", type=int, default=10, metavar="N", help="List N of each part. Default: 10.")
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System, times: tuple[str, ...], top: int, as_json: bool, output: str | None
) -> None:
    """Dynamic fault trees: the likeliest orders of failures.

    \b
    Example:
      sysrel failure-sequences pumps.dft --time 1000
    """
    answer = system.failure_sequences(options.parse_one_time(system, times), top=top)
    options.show(answer, as_json, output)
