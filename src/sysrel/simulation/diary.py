"""What happens in one simulated history, event by event."""

from typing import NamedTuple

from sysrel.analysis.study import Study
from sysrel.engine import ledger
from sysrel.engine.ledger import Ledger
from sysrel.model.state_graph import StateGraph
from sysrel.simulation.accounts.books import books_of
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.graphs import state_order

MOST_EVENTS = 200_000
_SYSTEM_STATES = "up", "planned", "failed"
_OF_PARTS = {
    ledger.FOUND: "found",
    ledger.REPAIR_BEGUN: "repair_begun",
    ledger.RESTORED: "restored",
}


class Event(NamedTuple):
    """`system` is "up", "planned" or "failed", and like `capacity` holds just after the event."""

    time: float
    name: str
    """Of a block, a CCF event or a pool."""
    what: str
    detail: str
    """The pool that a block draws on, or the state that it moves to."""
    system: str
    capacity: float | None


def events_of(study: Study, assembly: Assembly, end: float, seed: int) -> list[Event]:
    """The first is the start. They stop early after `MOST_EVENTS`."""
    inventory, plant = assembly.inventory, assembly.plant
    every = inventory.own | inventory.of_events
    names = {part: name for name, parts in every.items() for part in parts}
    assets = {number: name for name, number in inventory.asset_of.items()}

    def described(kind: int, subject: int, detail: int) -> tuple[str, str, str]:
        if kind < 0:
            return "", "start", ""
        if kind == ledger.FAILED:
            part = plant.phases[0].parts[subject]
            return names[subject], "failed_unseen" if part.band or part.tests >= 0 else "failed", ""
        if kind == ledger.MOVED:
            graph = study.model.blocks[names[subject]].life
            assert isinstance(graph, StateGraph)
            state = state_order([graph])[detail]
            return names[subject], "moved_up" if state in graph.up else "moved_down", state
        if kind in (ledger.WORK_BEGUN, ledger.WORK_ENDED):
            work = "maintenance" if plant.assets[subject].works[detail].is_maintenance else "test"
            return assets[subject], work + ("_begun" if kind == ledger.WORK_BEGUN else "_ended"), ""
        if kind in (ledger.TAKEN, ledger.STOCK_OUT):
            what = "spare_taken" if kind == ledger.TAKEN else "spare_awaited"
            return names[detail], what, assembly.pools[subject]
        if kind == ledger.DELIVERED:
            return assembly.pools[subject], "delivered", ""
        return names[subject], _OF_PARTS[kind], ""

    rows = Ledger(assembly.simulator, books_of(study, assembly)).diary(end, MOST_EVENTS, seed)
    return [
        Event(
            time,
            *described(int(kind), int(subject), int(detail)),
            _SYSTEM_STATES[int(state)],
            capacity if assembly.capacity else None,
        )
        for time, kind, subject, detail, state, capacity in rows.tolist()
    ]
