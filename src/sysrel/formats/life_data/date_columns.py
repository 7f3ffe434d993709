"""Which columns give the dates from which ages are worked out."""

from sysrel.errors import ModelError
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.names import shorten
from sysrel.messages import say


def has_dates_for_ages(table: LifeTable) -> bool:
    return sum(map(table.holds_dates, table.columns)) > 1


def choose_dates(table: LifeTable) -> None:
    dated = [each for each in table.idle() if table.holds_dates(each)]
    if not dated and not table.read_as("install date", "end date", "failure date"):
        return
    for column in dated:
        if column.text.casefold() in ("in service", "in-service") and not table.read_as(
            "install date"
        ):
            table.use(column, "install date", "")
    topics = {
        "install date": ("installed", "start"),
        "failure date": ("failure time", "failed"),
        "end date": ("end", "removed", "running time", "running", "censor"),
        "entry date": ("entry",),
        "last ok": ("last ok",),
    }
    for key, own in topics.items():
        found = [
            each
            for each in table.about(*own)
            if each in dated or (key == "failure date" and table.values(each).is_empty)
        ]
        if found and not table.read_as(key):
            table.use(found[0], key, "")
            for column in found[1:]:
                table.refuse_both(found[0], column)
    if table.about("status") and not table.read_as("end date"):
        for column in table.read_as("failure date"):
            if not column.is_chosen and not table.values(column).has_gaps:
                table.use(column, "end date", "")  # Running units have one too.
    spare = [each for each in table.idle() if each in dated and not each.refusal]
    if not table.read_as("install date"):
        raise ModelError(
            say(
                "the table has dates but no ages, and no column says when each unit was new; add "
                "one, or name it as with {remedy}",
                remedy=table.remedy((spare or dated or table.columns)[0], "install date"),
            ),
            table.where_header,
        )
    if not table.read_as("end date", "failure date"):
        for column in spare[:1]:
            table.ask(
                column,
                say(
                    "it is not clear what the dates under '{header}' are",
                    header=shorten(column.text),
                ),
                ("end date", say("each unit failed or was last seen then")),
                ("failure date", say("only failed units have one")),
            )
