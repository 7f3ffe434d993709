"""What a CCF event takes from the maintenance, tests, spares and costs of its members."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sysrel.errors import listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.proof_test import ProofTest


def upkeep_of_event(struck: Sequence[Block], joint_test: ProofTest | None) -> dict[str, Any]:
    """The event's fields. Work on any member clears it, but only the member is out and is paid."""
    fields: dict[str, Any] = dict.fromkeys(["spare", "failure_cost", "purchase_cost", "capacity"])
    fields["proof_test"] = joint_test
    works = [each for block in struck for each in block.maintenance or ()]
    fields["maintenance"] = _free_and_instant(works) or None
    tests = [each for block in struck if block.proof_test for each in block.proof_test.tests]
    if len(tests) > len(struck) or any(t.duration or t.cost or not t.renews for t in tests):
        fields["proof_test"] = _free_and_instant(tests)
    return fields


def _free_and_instant(works: Sequence[Any]) -> tuple[Any, ...]:
    # Equal numbers may come from different parameters, so only the same object is merged.
    distinct = {id(each): each for each in works}.values()
    return tuple(replace(each, duration=0.0, cost=0.0) for each in distinct)


def upkeep_notes(members: Sequence[Block]) -> list[str]:
    if not (names := [block.name for block in members if block.spare is not None]):
        return []
    return [
        say(
            "The repair after a common-cause shock on {names} takes no part from a pool.",
            names=listing(names),
        )
    ]
