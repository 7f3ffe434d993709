from sysrel.cli.causes import sets_command
from sysrel.system import System

PLACE = 20

command = sets_command(
    "cuts",
    System.cuts,
    """Minimal cut sets, likeliest first.

    \b
    Example:
      sysrel cuts cooling.yaml --top 10
    """,
)
