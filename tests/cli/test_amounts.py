"""Limits and costs in options are read like any other number."""

import pytest

from sysrel.cli.optimize import amounts
from sysrel.errors import ModelError


@pytest.mark.parametrize(
    ("text", "value"),
    [("7,5", 7.5), ("20 000", 2e4), ("2×10⁴", 2e4), ("1.500", 1.5), ("1_000", 1e3)],
)
def test_an_amount_is_read_as_people_write_it(text, value):
    assert amounts("--limit", (f"cost={text}",)) == {"cost": value}


@pytest.mark.parametrize(("text", "words"), [("20,000", "could be"), ("5 h", "has no number")])
def test_an_unclear_amount_is_refused(text, words):
    with pytest.raises(ModelError, match=words):
        amounts("--limit", (f"cost={text}",))
