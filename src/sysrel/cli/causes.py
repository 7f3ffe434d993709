"""What the commands about causes share."""

import sys
from collections.abc import Callable
from typing import Any

import click

from sysrel.cli import options
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.results.result import Result
from sysrel.system import System

steady_option = click.option(
    "--steady", is_flag=True, help="For a repaired system: take the steady state, not a time."
)
mean_option = click.option(
    "--mean", is_flag=True, help="Take the mean over time up to the time given, as PFDavg is."
)
mode_option = click.option(
    "--mode",
    type=click.Choice(["open", "short"]),
    help="For three-state elements: the way of failing that is meant.",
)


def sets_command(name: str, ask: Callable[..., Result], description: str) -> click.Command:
    @click.command(name, help=description)
    @options.time_option
    @click.option("--top", type=int, metavar="N", help="List the N likeliest sets.")
    @click.option("--max-order", type=int, metavar="K", help="Drop sets of more than K blocks.")
    @click.option("--cutoff", metavar="P", help="Drop sets that are less likely than P.")
    @click.option("--count", "only_count", is_flag=True, help="Count the sets, and list none.")
    @click.option(
        "--prime-implicants",
        is_flag=True,
        help="Under NOT and XOR, keep the blocks that must be in the opposite state.",
    )
    @steady_option
    @mode_option
    @options.estimates_option
    @options.json_option
    @options.table_output_option
    @options.model_command()
    def command(
        system: System,
        times: tuple[str, ...],
        top: int | None,
        cutoff: str | None,
        only_count: bool,
        as_json: bool,
        output: str | None,
        **others: Any,
    ) -> None:
        if only_count and top is not None:
            raise ModelError(say("--count lists no sets; give it or --top, not both"))
        # Counts are exact, and may have more digits than Python spells by default.
        sys.set_int_max_str_digits(0)
        sets = ask(
            system,
            options.parse_one_time(system, times),
            top=0 if only_count else top,
            cutoff=options.parse_optional_fraction(cutoff),
            **others,
        )
        options.show(sets, as_json, output)

    return command
