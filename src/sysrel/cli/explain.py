from typing import Any

import click

from sysrel.cli import options
from sysrel.cli.causes import mode_option, steady_option
from sysrel.cli.supervision import finish
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.system import System

PLACE = 50


@click.command("explain")
@click.option(
    "--method",
    default="reduction",
    metavar="M",
    help="reduction (the default), pivot, table, polynomial, disjoint, bounds, formula, "
    "markov, lambda or dn.",
)
@options.time_option
@click.option("--on", metavar="BLOCK", help="For pivot: the block to pivot on first.")
@click.option(
    "--fault/--success",
    default=None,
    help="For disjoint: sum the ways to fail, or to work. Default: as the diagram is written.",
)
@steady_option
@mode_option
@click.option(
    "--format",
    "notation",
    type=click.Choice(["text", "markdown", "latex"]),
    help="How to print the working. Default: text.",
)
@options.json_option
@options.output_option(
    "Also write the working to a .txt, .md, .tex or .html file, or its data to .csv, .xlsx or "
    ".json.",
    ".txt",
    ".md",
    ".tex",
    ".html",
    *options.TABLES,
)
@options.model_command()
def command(
    system: System,
    method: str,
    times: tuple[str, ...],
    notation: str | None,
    as_json: bool,
    output: str | None,
    **others: Any,
) -> None:
    """The working of a hand method, step by step.

    \b
    Example:
      sysrel explain bridge.yaml --method pivot -o working.tex
    """
    if as_json and notation:
        raise ModelError(say("--json and --format both say what to print; give one of them"))
    page = system.explain(method, options.parse_one_time(system, times), **others)
    if notation in (None, "text"):
        options.show(page, as_json, output)
        return
    finish()
    if output is not None:
        page.save(output)
    click.echo((page.to_latex() if notation == "latex" else page.to_markdown()).rstrip("\n"))
