"""The keys of a plant study: maintenance, what a repair waits for, ageing, costs and capacity."""

from collections.abc import Mapping
from typing import Any

from sysrel.errors import ModelError, Problems, listing, unknown
from sysrel.messages import say
from sysrel.model.block_keys import work
from sysrel.model.block_keys.trait import Trait, set_field
from sysrel.model.state_graph import StateGraph
from sysrel.parameters.keys import (
    A_NUMBER,
    A_POSITIVE,
    A_TIME,
    Key,
    Wording,
    accept_fields,
    differs,
)


def _require_law(block: Any, key: str) -> None:
    life = block.life
    if isinstance(life, StateGraph) or not (
        life is None or (life.depends_on_time and life.is_life)
    ):
        raise ModelError(say("{key} needs a life; give a rate, an mttf or a law", key=key))


def _require_repair(block: Any, key: str) -> None:
    if block.repair is None:
        raise ModelError(
            say("{key} belongs to a repair; give an mttr too, which may be 0", key=key)
        )


def _maintenance(**given: Any) -> Any:
    from sysrel.model.maintenance import Maintenance

    return Maintenance(**given)


def _accept_maintenance(block: Any) -> None:
    from sysrel.model.maintenance import Maintenance

    works = _MAINTENANCE._replace(make=Maintenance).accept(block.maintenance)
    set_field(block, "maintenance", (works if isinstance(works, tuple) else (works,)) or None)
    if block.maintenance:
        _require_law(block, "maintenance")


def _describe_maintenance(block: Any, words: Wording) -> list[str]:
    phrases = []
    for each in block.maintenance:
        if each.age is not None:
            phrase = say("maintained at age {age}", age=words.time(each.age))
        else:
            phrase = say("maintained every {interval}", interval=words.time(each.interval))
        if each.first is not None:
            phrase = say("{tested}, first at {time}", tested=phrase, time=words.time(each.first))
        if each.age_kept:
            phrase = say("{work}, {kept}", work=phrase, kept=_kept(each, words))
        phrases.append(work.with_effort(phrase, each, words))
    return phrases


def _kept(holder: Any, words: Wording) -> str:
    percent = words.number(100 * holder.age_kept)
    if holder.age_model == "kijima1":
        return say("keeping {percent}% of the new age", percent=percent)
    return say("keeping {percent}% of the age", percent=percent)


_MAINTENANCE = Key(
    "maintenance",
    "mapping",
    say("Planned work, by age or by the calendar. It may be a list."),
    say("Maintenance"),
    inner=work.MAINTENANCE_KEYS,
    make=_maintenance,
    may_be_several=True,
)
_DELAY = work.span_key("delay", say("The wait before each repair starts."), say("Delay"), "12 h")
_SPARE = Key(
    "spare", "name", say("The pool from which a repair takes its part."), say("Spare pool")
)
_PRIORITY = Key(
    "priority",
    A_NUMBER,
    say("Crews take the lowest number first, and last the blocks that have none."),
    say("Priority"),
    "1",
)
_AGE = Key("age", A_TIME, say("The age of the block at time 0."), say("Starting age"), "2 y")
_COSTS = (
    Key(
        "failure_cost", work.AN_AMOUNT, say("What each failure costs."), say("Failure cost"), "500"
    ),
    Key(
        "purchase_cost",
        work.AN_AMOUNT,
        say("What the block costs at time 0."),
        say("Purchase cost"),
        "20000",
    ),
)
_CAPACITY = Key(
    "capacity",
    "either",
    say("What the block passes while it works; for a state graph, also a number for each state."),
    say("Capacity"),
    "50",
    inner=(Key("", A_POSITIVE), Key("", "table", inner=(Key("", work.AN_AMOUNT),))),
)


def _of_repair(key: Key, describe: Any) -> Trait:
    def accept(block: Any) -> None:
        accept_fields(block, (key,))
        work.check_span("delay", block.delay if key is _DELAY else None)
        if key is not _PRIORITY:
            _require_repair(block, key.name)

    return Trait((key.name,), (key,), accept=accept, describe=lambda *given: [describe(*given)])


def _accept_imperfect(block: Any) -> None:
    accept_fields(block, (work.AGE_KEPT,))
    work.check_age_model(block.age_model)
    if differs(block.age_kept, 0):
        _require_repair(block, "age_kept")


def _accept_age(block: Any) -> None:
    accept_fields(block, (_AGE,))
    _require_law(block, "age")


def _describe_costs(block: Any, words: Wording) -> list[str]:
    phrases = []
    if block.failure_cost is not None:
        phrases.append(say("a failure costs {cost}", cost=words.number(block.failure_cost)))
    if block.purchase_cost is not None:
        phrases.append(say("bought for {cost}", cost=words.number(block.purchase_cost)))
    return phrases


def _accept_capacity(block: Any) -> None:
    if not isinstance(block.capacity, Mapping | tuple):
        set_field(block, "capacity", A_POSITIVE.accept("capacity", block.capacity))
        return
    if not isinstance(graph := block.life, StateGraph):
        raise ModelError(say("only a state graph has a capacity for each state; give one number"))
    levels = {k: work.AN_AMOUNT.accept("capacity", v) for k, v in dict(block.capacity).items()}
    problems = Problems()
    for state, level in levels.items():
        if state not in graph.states:
            problems.add(unknown(say("state"), state, graph.states))
        elif level and state not in graph.up:
            problems.add(
                say("state '{state}' has a capacity, but is not up; list it under up", state=state)
            )
    if lacking := [state for state in graph.up if state not in levels]:
        problems.add(say("no capacity is given for {states}; add it", states=listing(lacking)))
    problems.raise_any()
    set_field(block, "capacity", tuple(levels.items()))


def _write_capacity(block: Any, is_fault_tree: bool) -> dict[str, Any]:
    capacity = block.capacity
    return {"capacity": dict(capacity) if isinstance(capacity, tuple) else capacity}


def _describe_capacity(block: Any, words: Wording) -> list[str]:
    if not isinstance(block.capacity, tuple):
        return [say("capacity {level}", level=words.number(block.capacity))]
    return [
        say("capacity {level} in {state}", level=words.number(level), state=state)
        for state, level in block.capacity
    ]


TRAITS = (
    _of_repair(_DELAY, lambda b, words: say("delay {time}", time=work.span_text(b.delay, words))),
    Trait(
        ("age_kept", "age_model"),
        (work.AGE_KEPT, work.AGE_MODEL),
        accept=_accept_imperfect,
        describe=lambda block, words: [say("repaired {kept}", kept=_kept(block, words))],
    ),
    Trait(
        ("maintenance",),
        (_MAINTENANCE,),
        accept=_accept_maintenance,
        describe=_describe_maintenance,
    ),
    _of_repair(_SPARE, lambda block, words: say("spares from {pool}", pool=block.spare)),
    _of_repair(_PRIORITY, lambda b, words: say("priority {rank}", rank=words.number(b.priority))),
    Trait(
        ("age",),
        (_AGE,),
        accept=_accept_age,
        describe=lambda block, words: [say("starts at age {age}", age=words.time(block.age))],
    ),
    Trait(("failure_cost", "purchase_cost"), _COSTS, describe=_describe_costs),
    Trait(
        ("capacity",),
        (_CAPACITY,),
        accept=_accept_capacity,
        write=_write_capacity,
        describe=_describe_capacity,
    ),
)
"""Their features are in `model/features.py`, which looks for all of them in one pass."""
