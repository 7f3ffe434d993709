"""The top of the command line: finding a subcommand, and turning errors into exit statuses."""

import os
import sys
from contextlib import nullcontext
from importlib import import_module
from typing import Any

import click

import sysrel
from sysrel.budget import out_of_memory
from sysrel.cli import terms
from sysrel.cli.translation import language_in, speak_languages, translating_usage_errors
from sysrel.errors import Error, LimitError, unknown
from sysrel.languages import catalogue_of
from sysrel.messages import say, speaking

BAD_INPUT, OUT_OF_BUDGET, INTERRUPTED = 2, 3, 130


def _files() -> list[str]:
    # pkgutil would do this, but loading it costs every run a millisecond or two.
    files = (file for folder in sys.modules["sysrel.cli"].__path__ for file in os.listdir(folder))
    return [
        file.removesuffix(".py") for file in files if file.endswith(".py") and file[0].isalpha()
    ]


def commands() -> list[str]:
    """The subcommands in the order of the help. This imports them all."""
    modules = (import_module(f"sysrel.cli.{name}") for name in _files())
    found = sorted((each.PLACE, each.command.name) for each in modules if hasattr(each, "command"))
    return [name for _, name in found]


class _Subcommands(click.Group):
    """Imports only the subcommand that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return commands()

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (name := cmd_name.replace("-", "_")) in _files():
            command = getattr(import_module(f"sysrel.cli.{name}"), "command", None)
            if isinstance(command, click.Command) and command.name == cmd_name:
                return speak_languages(command)
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        raise click.UsageError(unknown(say("command"), cmd_name, commands()), ctx)

    def main(self, args: Any = None, *more: Any, **settings: Any) -> Any:
        language = language_in(sys.argv[1:] if args is None else list(args))
        with speaking(catalogue=catalogue_of(language)) if language else nullcontext():
            return super().main(args, *more, **settings)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with translating_usage_errors():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with speaking(spell=terms.spell), translating_usage_errors():
            try:
                return super().invoke(ctx)
            except Error as error:
                _stop(str(error), OUT_OF_BUDGET if isinstance(error, LimitError) else BAD_INPUT)
            except MemoryError:
                _stop(str(out_of_memory(say("working"))), OUT_OF_BUDGET)
            except KeyboardInterrupt:
                _stop(say("stopped"), INTERRUPTED)


def _stop(message: str, status: int) -> None:
    from sysrel.results.text import printable

    click.echo(printable(message), err=True)
    sys.exit(status)


@click.group(
    cls=_Subcommands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(sysrel.__version__, message="sysrel %(version)s")
def root() -> None:
    """How reliable a system is, why, and how to make it better.

    \b
    Example:
      sysrel example cooling -o cooling.yaml
      sysrel analyze cooling.yaml
    """


speak_languages(root)


def run() -> None:
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            # Windows writes to a file or pipe in a local code page, which lacks most letters.
            is_narrow = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_narrow else None, errors="backslashreplace")
    # Click's own expansion on Windows would take the expression `~a` for a home folder.
    words = [os.path.expanduser(w) if w[:2] in ("~/", "~\\") else w for w in sys.argv[1:]]
    root(words, prog_name="sysrel")
