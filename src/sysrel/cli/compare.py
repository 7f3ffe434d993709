import click

from sysrel.cli import options
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.system import System

PLACE = 60


@click.command("compare")
@click.option(
    "--system",
    "systems",
    multiple=True,
    metavar="X",
    help="A diagram, a gate or an expression. Repeat it for each. Default: every top.",
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="M",
    help="exact (the default), or a shortcut: lambda or dn. Repeat it for several.",
)
@click.option(
    "--time",
    "times",
    multiple=True,
    metavar="T",
    help="A time, such as 1000 or 2y. METHOD=T gives one method a time of its own.",
)
@options.estimates_option
@options.json_option
@options.table_output_option
@options.model_command(selects=False)
def command(
    system: System,
    systems: tuple[str, ...],
    methods: tuple[str, ...],
    times: tuple[str, ...],
    estimates: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Several diagrams side by side, ranked.

    \b
    Example:
      sysrel compare placements.yaml --method exact --method lambda
    """
    time, own = method_times(system, times)
    chosen = methods or dict.fromkeys(["exact", *own])
    answer = system.compare(systems or None, time, methods=chosen, times=own, estimates=estimates)
    options.show(answer, as_json, output)


def method_times(system: System, texts: tuple[str, ...]) -> tuple[float | None, dict[str, str]]:
    """The plain time, and those that are written METHOD=T."""
    own: dict[str, str] = {}
    for method, _, time in (text.partition("=") for text in texts if "=" in text):
        if own.setdefault(method.strip(), time) != time:
            raise ModelError(say("the method {method} has two times; give one", method=method))
    return options.parse_one_time(system, [text for text in texts if "=" not in text]), own
