import click

from sysrel.cli import options
from sysrel.cli.optimize import amounts
from sysrel.errors import ModelError
from sysrel.formats.quantities import parse_fraction
from sysrel.messages import say
from sysrel.system import System

PLACE = 110


@click.command("spares")
@click.option("--target", required=True, metavar="P", help="The probability of not running out.")
@options.time_option
@click.option("--cost", "costs", multiple=True, metavar="PART=AMOUNT", help="What one spare costs.")
@click.option(
    "--part", "parts", multiple=True, metavar="NAME=A,B", help="Let these blocks share one stock."
)
@click.option(
    "--pool", metavar="NAME", help="Size this spare pool. The target is then the availability."
)
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System,
    target: str,
    times: tuple[str, ...],
    costs: tuple[str, ...],
    parts: tuple[str, ...],
    pool: str | None,
    as_json: bool,
    output: str | None,
) -> None:
    """The spares that last a period, and the cheapest kit.

    \b
    Example:
      sysrel spares cooling.yaml --target 95% --time 5y
    """
    if pool is not None:
        if times or costs or parts:
            raise ModelError(
                say("a pool is sized for the long run; give only {$target} beside {$pool}")
            )
        options.show(system.spares(target=parse_fraction(target), pool=pool), as_json, output)
        return
    pools = options.assignments("--part", parts)
    spares = system.spares(
        options.parse_one_time(system, times),
        target=parse_fraction(target),
        costs=amounts("--cost", costs),
        parts={name: [each.strip() for each in text.split(",")] for name, text in pools.items()},
    )
    options.show(spares, as_json, output)
