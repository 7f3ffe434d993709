import os

import click

from sysrel import examples
from sysrel.errors import ModelError, Where
from sysrel.files import write_atomically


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
def command(name: str, only_names: bool, output: str | None) -> None:
    """Print or write a model to start from.

    \b
    Example:
      sysrel example --list
      sysrel example bridge -o bridge.yaml
    """
    if only_names:
        width = max(map(len, examples.names()))
        for each in examples.names():
            click.echo(f"{each:{width}}  {examples.description(each)}")
        return
    text = examples.text(name)
    if output is None:
        click.echo(text, nl=False)
        return
    if os.path.isfile(output):
        with open(output, "rb") as stream:
            if stream.read() != text.encode():
                raise ModelError(
                    "the file exists; choose another name, or remove it", Where(output)
                )
    write_atomically(output, text)
    click.echo(f"Wrote {output}.", err=True)
