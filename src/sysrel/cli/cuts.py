from sysrel.cli.causes import sets_command
from sysrel.system import System

command = sets_command(
    "cuts",
    System.cuts,
    """Minimal cut sets, likeliest first.

    \b
    Example:
      sysrel cuts cooling.yaml --top 10
    """,
)
