"""A missing figure is named as its table names it."""

from sysrel.results.result import footnotes


def test_a_missing_figure_is_named_in_words():
    missing = dict.fromkeys(["mttf", "steady.mut", "steady.availability"], "it is unknown")
    assert footnotes([], missing) == [
        "No MTTF, mean up time, availability in the long run: it is unknown."
    ]
