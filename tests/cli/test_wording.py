"""Advice can be pasted into any shell, and an estimate is never called exact."""

import shlex

import pytest

import sysrel as sr
from sysrel.cli.terms import spell
from sysrel.messages import Term


@pytest.mark.parametrize(
    "value", ["rate=ignore", "Кол-во, шт=quantity", "O'Neil=label", "$ a=cost"]
)
def test_a_shell_reads_the_advice_as_one_value(value):
    assert shlex.split(spell(Term("", "column", value))) == ["--column", value]


def test_advice_has_the_quotes_that_cmd_knows():
    assert spell(Term("", "column", "line rate=ignore")) == '--column "line rate=ignore"'


def test_the_method_names_the_estimates():
    pump = sr.Block("pump", mttf=8760, mttr=8, spare="shelf")
    system = sr.System(pump, spare_pools=[sr.SparePool("shelf", 1, 730)], mission_time=8760)
    assert "Method: exact, but simulated where marked." in str(system.analyze())
    assert "Method: exact." in str(system.analyze(estimates=False))
