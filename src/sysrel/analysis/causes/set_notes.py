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


def left_out_note(sets: str, bound: float | None) -> str:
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
