"""The options that commands share, each spelled once."""

import functools
import json
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import click

from sysrel.cli.supervision import finish, supervised
from sysrel.errors import ModelError, Where
from sysrel.messages import say
from sysrel.results.result import Result, footnotes, reading_in
from sysrel.results.text import printable
from sysrel.system import System, load

Command = Callable[..., None]


def _expanded(_: click.Context, __: click.Parameter, paths: Sequence[str]) -> Sequence[str]:
    """Shells on Windows leave a pattern such as `*.xml` to the program."""
    if sys.platform != "win32":
        return paths
    from glob import glob

    found = ([path] if os.path.exists(path) else sorted(glob(path)) or [path] for path in paths)
    return [file for files in found for file in files]


def _meanings(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
    """A header may hold the sign = itself, and a meaning cannot."""
    if bare := [text for text in texts if "=" not in text]:
        raise ModelError(
            say("--column {text} gives no meaning; write --column HEADER=MEANING", text=bare[0])
        )
    return {header: meaning for header, _sign, meaning in (text.rpartition("=") for text in texts)}


time_option = click.option(
    "--time",
    "times",
    multiple=True,
    metavar="T",
    help="A time, such as 1000 or 2y. Repeat it for several.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
estimates_option = click.option(
    "--no-estimates",
    "estimates",
    flag_value=False,
    default=True,
    help="Leave out what has no exact method, rather than simulate it.",
)
time_limit_option = click.option(
    "--time-limit", type=float, metavar="S", help="Stop after so many seconds."
)
memory_limit_option = click.option(
    "--memory-limit", metavar="SIZE", help="Such as 4GiB. Default: 60% of what is free."
)
_system_option = click.option(
    "--system", "selection", metavar="X", help="A diagram, a gate, or an expression over them."
)
initiator_option = click.option(
    "--initiator", metavar="NAME", help="Of the event trees, take only that of this event."
)
_SELECTING_OPTIONS = [
    _system_option,
    click.option("--sequence", metavar="NAME", help="A sequence of an event tree, as the system."),
    click.option("--consequence", metavar="NAME", help="All the sequences that lead to this."),
    initiator_option,
    click.option(
        "--fold-certain", is_flag=True, help="Make constants of events of probability 0 or 1."
    ),
]
_TABLE_OPTIONS = [
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HEADER=MEANING",
        callback=_meanings,
        help="For a table: what a column means, or `ignore`.",
    ),
    click.option("--sheet", metavar="NAME", help="For a workbook: the sheet to read."),
    click.option("--encoding", metavar="NAME", help="Of a text file, such as cp1251."),
]
_MODEL_OPTIONS = [
    click.argument("files", nargs=-1, required=True, type=click.Path(), callback=_expanded),
    click.option(
        "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Override a parameter."
    ),
    click.option("--environment", metavar="NAME", help="Take the rates of this environment."),
    click.option("--terminals", metavar="A,B", help="For a graph: the nodes to connect, or `all`."),
    click.option("--link-reliability", metavar="P", help="For a graph: of links with no data."),
    click.option("--node-reliability", metavar="P", help="For a graph: of nodes with no data."),
    click.option("--directed", is_flag=True, help="For a graph: links are one-way."),
    *_TABLE_OPTIONS,
    click.option(
        "--allow-outside", is_flag=True, help="Let the model read files outside its folder."
    ),
    time_limit_option,
    memory_limit_option,
    click.option("--verbose", is_flag=True, help="Say which engine was chosen, and why."),
]


def table_options(command: Command) -> Command:
    """Give a command the arguments `columns` (header to meaning), `sheet` and `encoding`."""
    for option in reversed(_TABLE_OPTIONS):
        command = option(command)
    return command


def output_option(
    help_text: str, *suffixes: str, required: bool = False
) -> Callable[[Command], Command]:
    """`-o`, checked before the work starts."""

    def checked(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
        if path is not None and not path.lower().endswith(suffixes):
            message = say(
                "this command writes {suffixes}; end the name in one of these",
                suffixes=", ".join(suffixes),
            )
            raise ModelError(message, Where(path))
        if path is not None and not os.path.isdir(os.path.dirname(path) or "."):
            raise ModelError(
                say("its folder does not exist; make it, or choose another"), Where(path)
            )
        return path

    return click.option(
        "-o",
        "--output",
        required=required,
        type=click.Path(dir_okay=False),
        callback=checked,
        help=help_text,
    )


TABLES = (".csv", ".xlsx", ".json")
MODELS = (".yaml", ".yml", ".json", ".xml", ".dft")
table_output_option = output_option(
    "Also write the answer to a .csv, .xlsx or .json file.", *TABLES
)
picture_output_option = output_option(
    "The .svg, .png or .pdf file to write.", ".svg", ".png", ".pdf", required=True
)


def refuse_to_overwrite(output: str | None, sources: Sequence[str]) -> None:
    if (
        output
        and os.path.exists(output)
        and any(os.path.exists(each) and os.path.samefile(output, each) for each in sources)
    ):
        raise ModelError(
            say("this file is being read, and would be lost; write to another"), Where(output)
        )


def model_command(*, selects: bool = True) -> Callable[[Command], Command]:
    """Give a command the files and the shared options, and call it with the loaded `System`.

    Put it directly above the function. Without `selects`, the command has its own `--system`.
    """

    def decorate(function: Command) -> Command:
        @functools.wraps(function)
        def wrapper(
            *, time_limit: float | None, memory_limit: str | None, verbose: bool, **options: Any
        ) -> None:
            refuse_to_overwrite(options.get("output"), options["files"])
            with supervised(time_limit, memory_limit, verbose):
                function(_load(options), **options)

        command: Command = wrapper
        for option in reversed(_SELECTING_OPTIONS * selects + _MODEL_OPTIONS):
            command = option(command)
        return command

    return decorate


def _load(options: dict[str, Any]) -> System:
    """The system that the shared options name. It takes them out of `options`."""
    system = load(
        *options.pop("files"),
        terminals=options.pop("terminals"),
        link_reliability=parse_optional_fraction(options.pop("link_reliability")),
        node_reliability=parse_optional_fraction(options.pop("node_reliability")),
        directed=options.pop("directed"),
        allow_outside=options.pop("allow_outside"),
        columns=options.pop("columns"),
        sheet=options.pop("sheet"),
        encoding=options.pop("encoding"),
    )
    if settings := options.pop("settings"):
        system = system.with_parameters(assignments("--set", settings))
    if (environment := options.pop("environment")) is not None:
        system = system.in_environment(environment)
    if (initiator := options.pop("initiator", None)) is not None:
        system = system.initiator(initiator)
    ways: dict[str, Callable[[System, str], System]] = {
        "selection": System.select,
        "sequence": System.sequence,
        "consequence": System.consequence,
    }
    chosen = [
        (way, name) for key, way in ways.items() if (name := options.pop(key, None)) is not None
    ]
    if len(chosen) > 1:
        raise ModelError(
            say("{$system}, {$sequence} and {$consequence} exclude one another; give one")
        )
    for way, name in chosen:
        system = way(system, name)
    return system.fold_certain() if options.pop("fold_certain", False) else system


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise ModelError(
                say(
                    "{option} {text} has no value; write {option} NAME=VALUE",
                    option=option,
                    text=text,
                )
            )
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}


def parse_optional_fraction(text: str | None) -> float | None:
    if text is None:
        return None
    from sysrel.formats.quantities import parse_fraction

    return parse_fraction(text)


def parse_times(system: System, texts: Sequence[str]) -> list[float] | None:
    if not texts:
        return None
    from sysrel.formats.quantities import parse_time

    return [parse_time(text, system.time_unit) for text in texts]


def parse_one_time(system: System, texts: Sequence[str]) -> float | None:
    if len(texts) > 1:
        raise ModelError(say("this command answers for one time; give --time once"))
    times = parse_times(system, texts)
    return times[0] if times else None


def show(result: Result, as_json: bool, output: str | None = None) -> None:
    finish()
    if output is not None:
        result.save(output)
    if as_json:
        click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        click.echo(repr(result))


def show_written(output: str, notes: Sequence[str], as_json: bool) -> None:
    """The closing words of a command whose answer is a file."""
    finish()
    if as_json:
        answer = {"output": output, "notes": list(map(str, notes)), "reading": reading_in(notes)}
        if not answer["reading"]:
            del answer["reading"]
        click.echo(json.dumps(answer, indent=2))
        return
    for line in [*footnotes(notes), say("Wrote {file}.", file=output)]:
        click.echo(printable(line), err=True)
