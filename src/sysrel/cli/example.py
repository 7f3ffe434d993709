import json
import os

import click

from sysrel import examples
from sysrel.cli import options
from sysrel.errors import ModelError, Where
from sysrel.files import write_atomically
from sysrel.messages import say

PLACE = 180


@click.command("example")
@click.argument(
    "name",
    default=examples.STARTER,
    shell_complete=lambda _, __, start: [
        each for each in examples.names() if each.startswith(start)
    ],
)
@click.option("--list", "only_names", is_flag=True, help="List the examples.")
@click.option("-o", "--output", type=click.Path(dir_okay=False), help="Write it to this new file.")
@options.json_option
def command(name: str, only_names: bool, output: str | None, as_json: bool) -> None:
    """Print or write a model to start from.

    \b
    Example:
      sysrel example --list
      sysrel example bridge -o bridge.yaml
    """
    if only_names:
        listed = {each: examples.description(each) for each in examples.names()}
        width = max(map(len, listed))
        table = "\n".join(f"{each:{width}}  {words}" for each, words in listed.items())
        click.echo(json.dumps({"examples": listed}, indent=2) if as_json else table)
        return
    text = examples.text(name)
    if output is None:
        click.echo(json.dumps({"text": text}) if as_json else text, nl=as_json)
        return
    if os.path.isfile(output):
        with open(output, "rb") as stream:
            if stream.read() != text.encode():
                raise ModelError(
                    say("the file exists; choose another name, or remove it"), Where(output)
                )
    write_atomically(output, text)
    options.show_written(output, [], as_json)
