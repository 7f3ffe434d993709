"""The notes of an answer about minimal cut sets or path sets."""

from typing import NamedTuple

from sysrel.messages import say


class _Notes(NamedTuple):
    prime: str
    negation: str
    empty: str
    none: str


NOTES = {
    "cut": _Notes(
        say("In a prime implicant, a block marked ~ must be working."),
        say(
            "The logic has NOT or XOR. A set names its failed blocks and leaves out those that "
            "must be working, as does its probability; {$prime_implicants} gives both."
        ),
        say("The system is failed with no block failed, so the one set is empty."),
        say("The system can never fail."),
    ),
    "path": _Notes(
        say("In a prime implicant, a block marked ~ must be failed."),
        say(
            "The logic has NOT or XOR. A set names its working blocks and leaves out those that "
            "must be failed, as does its probability; {$prime_implicants} gives both."
        ),
        say("The system is working with no block working, so the one set is empty."),
        say("The system can never work."),
    ),
}


NOT_COUNTED = say(
    "counting needs all the sets, which takes long for this system; {$cutoff} or {$max_order} "
    "counts those that it keeps, and {$count} lets the whole count take as long as it needs"
)


def left_out_note(sets: str | None, bound: float | None) -> str:
    """`sets` is None where they were not counted."""
    if sets is None and bound is None:
        return say("The sets that the cut-offs left out were not counted.")
    if sets is None:
        return say(
            "The sets that the cut-offs left out were not counted. They add at most {bound:.6g} "
            "to the probability that the others give.",
            bound=bound,
        )
    if bound is None:
        return say("Left out by the cut-offs: {sets}.", sets=sets)
    return say(
        "Left out by the cut-offs: {sets}, with a probability of at most {bound:.6g} in all.",
        sets=sets,
        bound=bound,
    )


def shortened_note(most: int, most_saved: int) -> str:
    if most >= most_saved:
        return say("Only the first {most:,} sets are listed; ask for more with {$top}.", most=most)
    return say(
        "Only the first {most:,} sets are listed (JSON and files hold {saved:,}); ask for more "
        "with {$top}.",
        most=most,
        saved=most_saved,
    )
