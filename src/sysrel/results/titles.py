"""What people call the measures that an answer holds under its keys."""

from sysrel.languages import ENGLISH
from sysrel.messages import say, spoken_language

TITLES = {
    "time": say("Time"),
    "phase": say("Phase"),
    "method": say("Method"),
    "probability": say("Probability"),
    "parameters": say("Parameters"),
    "reliability": say("Reliability"),
    "unreliability": say("Unreliability"),
    "hazard": say("Hazard"),
    "open": say("Open"),
    "short": say("Short"),
    "mttf": say("MTTF"),
    "life": say("Life"),
    "states": say("States"),
    "steady": say("Steady"),
    "availability": say("Availability"),
    "unavailability": say("Unavailability"),
    "mean_availability": say("Mean availability"),
    "mean_unavailability": say("Mean unavailability"),
    "mean_unreliability": say("Mean unreliability"),
    "failure_frequency": say("Failure frequency"),
    "mtbf": say("MTBF"),
    "mut": say("Mean up time"),
    "mdt": say("Mean down time"),
    "downtime_per_year": say("Downtime a year"),
    "pfd_avg": say("PFDavg"),
    "sil_band": say("SIL band"),
    "pfh": say("PFH"),
    "failures": say("Failures"),
    "cost": say("Cost"),
    "present_value": say("Present value"),
    "production_availability": say("Production availability"),
    "planned_unavailability": say("Planned unavailability"),
    "outage_frequency": say("Outage frequency"),
    "cost_rate": say("Cost rate"),
    "capacity": say("Capacity"),
    "mean_capacity": say("Mean capacity"),
    "demand_met": say("Demand met"),
}
_ONLY_STEADY = "mtbf", "mut", "mdt", "downtime_per_year"


def title_of(key: str) -> str:
    """For a heading. The key's words may be parted by `_`, a point or a space."""
    if spoken_language() != ENGLISH and (title := _known(key)):
        return title
    words = key.replace("_", " ")
    return TITLES.get(key) or words[:1].upper() + words[1:]


def name_of(key: str) -> str:
    """For a sentence."""
    if (title := _known(key)) is None:
        return key
    return title if title[1:2].isupper() else title[:1].lower() + title[1:]


def with_unit(title: str, unit: str) -> str:
    return say("{measure} ({unit})", measure=title, unit=unit) if unit else title


def _known(key: str) -> str | None:
    key = key.replace(" ", "_").replace(".", "_")
    title = TITLES.get(key.removeprefix("steady_"))
    if title and key.startswith("steady_") and key.removeprefix("steady_") not in _ONLY_STEADY:
        title = say("{measure} in the long run", measure=title)
    return title and str(title)
