import click

from sysrel.messages import say

PLACE = 190


@click.command("serve")
@click.argument("file", required=False, type=click.Path(dir_okay=False))
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: any that is free.")
@click.option("--browser/--no-browser", default=True, help="Whether to open the page at once.")
def command(file: str | None, port: int, browser: bool) -> None:
    """Open the studio: a model beside its diagram and results.

    \b
    Example:
      sysrel serve cooling.yaml
    """
    from sysrel.studio import serve

    def announce(address: str) -> None:
        click.echo(address)
        click.echo(say("The studio is at this address. Press Ctrl-C to stop it."), err=True)

    serve(file, port=port, browser=browser, announce=announce)
