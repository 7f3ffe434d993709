"""Names for the states of a chain, which say what has failed."""

from collections import Counter

from sysrel.errors import listing
from sysrel.messages import joined, say
from sysrel.solvers.markov.rules import Rules, State


def system_failed() -> str:
    return say("system failed")


class StateNames:
    """Ask once for each state."""

    def __init__(self, rules: Rules) -> None:
        self._alike, self._names = rules.alike, [block.name for block in rules.numbers]
        self._uses: Counter[str] = Counter()

    def __call__(self, state: State) -> str:
        phrases = []
        for members in self._alike:
            names = listing([self._names[number] for number, _ in members], 3)
            if marks := [state.status[number] for number, _ in members if state.status[number]]:
                phrase = say("{names} failed", names=names)
                if len(marks) < len(members):
                    phrase = say("{count} of {names} failed", count=len(marks), names=names)
                if queued := sum(mark > 1 for mark in marks):
                    phrase = joined([phrase, say("{count} queued", count=queued)], ", ")
                phrases.append(phrase)
        words = joined(phrases, "; ") or say("none failed")
        self._uses[words] += 1
        # States with the same words differ in the repair queue or the active standby unit.
        return joined([words, f"({self._uses[words]})"], " ") if self._uses[words] > 1 else words
