"""`--lang`, and the words that Click would print in English: help and usage errors."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

from sysrel.languages import ENGLISH, LANGUAGES, code_of
from sysrel.messages import say, spoken_language, translated

_FLAG = "--lang"


def language_in(words: Sequence[str]) -> str | None:
    """It is needed before Click parses the words, whose faults are told in that language."""
    name = os.environ.get("SYSREL_LANG", "")
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word == "--":
            break
        if word == _FLAG or word.startswith(f"{_FLAG}="):
            name = word.partition("=")[2] or following
    return code_of(name)


class _Help(click.HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, args, prefix or f"{translated('Usage:')} ")

    def write_heading(self, heading: str) -> None:
        super().write_heading(translated(heading))

    def write_text(self, text: str) -> None:
        super().write_text("\n\n".join(map(_paragraph, text.split("\n\n"))))

    def write_dl(
        self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2
    ) -> None:
        super().write_dl([(term, _meaning(text)) for term, text in rows], col_max, col_spacing)


def _paragraph(text: str) -> str:
    if not text.startswith("\b"):
        return translated(" ".join(text.split()))
    # Click keeps such a paragraph as it stands: a heading, and commands that are not translated.
    return re.sub(r"(?m)^\w[^\n]*:$", lambda heading: translated(heading[0]), text)


def _meaning(text: str) -> str:
    """Click adds the default and the like in brackets."""
    words, bracket, extras = text.partition("  [")
    extras = re.sub("default:|required", lambda word: translated(word[0]), extras)
    return translated(words) + bracket + extras


class _Context(click.Context):
    formatter_class = _Help


def speak_languages(command: click.Command) -> click.Command:
    """Give a command `--lang`, and help in the language that it chose."""
    if command.context_class is not _Context:
        command.context_class = _Context
        option = click.Option(
            [_FLAG],
            type=click.Choice(LANGUAGES, case_sensitive=False),
            expose_value=False,
            help="The language of all that is printed or drawn; also SYSREL_LANG.",
        )
        command.params.append(option)
    return command


class _UsageError(click.UsageError):
    def show(self, file: object = None) -> None:
        if self.ctx is not None:
            hint = say("Run '{command} --help' for help.", command=self.ctx.command_path)
            click.echo(f"{self.ctx.get_usage()}\n{hint}\n", err=True)
        click.echo(say("Error: {problem}", problem=self.message), err=True)


@contextmanager
def translating_usage_errors() -> Iterator[None]:
    try:
        yield
    except click.UsageError as error:
        is_help = isinstance(error, click.exceptions.NoArgsIsHelpError)
        if spoken_language() == ENGLISH or is_help or isinstance(error, _UsageError):
            raise
        raise _UsageError(_problem(error), error.ctx) from None


def _problem(error: click.UsageError) -> str:
    if isinstance(error, click.NoSuchOption):
        name = error.option_name
        if error.possibilities:
            guess = error.possibilities[0]
            return say("there is no option {name}; did you mean {guess}?", name=name, guess=guess)
        return say("there is no option {name}", name=name)
    if isinstance(error, click.BadOptionUsage):
        return say("{name} lacks its value, or takes none", name=error.option_name)
    if not isinstance(error, click.BadParameter) or error.param is None:
        return error.message
    name, kind = error.param.get_error_hint(error.ctx), error.param.type
    if isinstance(error, click.MissingParameter):
        return say("{name} must be given", name=name)
    if isinstance(kind, click.Choice):
        return say("{name} takes one of {names}", name=name, names=", ".join(kind.choices))
    if isinstance(kind, click.IntRange | click.FloatRange) and kind.min is not None:
        most = "" if kind.max is None else kind.max
        return say("{name} takes a number in {least}..{most}", name=name, least=kind.min, most=most)
    if kind is click.INT:
        return say("{name} takes a whole number", name=name)
    if kind is click.FLOAT:
        return say("{name} takes a number", name=name)
    return f"{name}: {error.message}"
