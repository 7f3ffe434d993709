from sysrel.cli.causes import sets_command
from sysrel.system import System

PLACE = 30

command = sets_command(
    "paths",
    System.paths,
    """Minimal path sets, likeliest first.

    \b
    Example:
      sysrel paths cooling.yaml --count
    """,
)
