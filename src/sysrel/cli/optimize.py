import click

from sysrel.cli import options
from sysrel.cli.causes import steady_option
from sysrel.cli.supervision import finish
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.parameters.notation import lone_number
from sysrel.system import System

PLACE = 90


@click.command("optimize")
@options.time_option
@steady_option
@click.option(
    "--limit", "limits", multiple=True, metavar="NAME=AMOUNT", help="Set the limit on a resource."
)
@click.option("--target", metavar="P", help="Find the cheapest design with this probability.")
@click.option(
    "--minimize", metavar="NAME", help="The resource to save, or present_value. Default: cost."
)
@click.option("--front", is_flag=True, help="Add the best design for every cost.")
@options.json_option
@options.output_option(
    "Write the chosen design as a model (.yaml, .json, .xml), or the tables (.csv, .xlsx).",
    *options.MODELS,
    ".csv",
    ".xlsx",
)
@options.model_command()
def command(
    system: System,
    times: tuple[str, ...],
    steady: bool,
    limits: tuple[str, ...],
    target: str | None,
    minimize: str | None,
    front: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """The best redundancy for given limits, or for a target.

    \b
    Example:
      sysrel optimize redundancy.yaml --limit cost=120 -o chosen.yaml
      sysrel optimize redundancy.yaml --target 0.99 --front
    """
    optimum = system.optimize(
        options.parse_one_time(system, times),
        steady=steady,
        limits=amounts("--limit", limits),
        target=options.parse_optional_fraction(target),
        minimize=minimize,
        front=front,
    )
    if output is not None and not output.lower().endswith((".csv", ".xlsx")):
        finish()
        optimum.chosen.save(output)
        output = None
    options.show(optimum, as_json, output)


def amounts(option: str, texts: tuple[str, ...]) -> dict[str, float]:
    numbers = {}
    for name, text in options.assignments(option, texts).items():
        found = lone_number(text)
        try:
            numbers[name] = float(found[0] if found and found[1] is None else text)
        except ValueError:
            message = say(
                "{option} {name}={text} has no number; write it like {name}=120 or {name}=7.5",
                option=option,
                name=name,
                text=text,
            )
            raise ModelError(message) from None
    return numbers
