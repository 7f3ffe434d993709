"""Large common-cause groups, counted by symmetry, against their listed CCF events."""

import math

import mpmath
import numpy as np
import pytest

import sysrel as sr
from sysrel.analysis import study

BLOCKS = [
    "{reliability: 0.99}",
    "{rate: 1e-4}",
    "{life: {law: weibull, shape: 2, scale: 9000}, duty: 0.5}",
    "{rate: 1e-4, mttr: 50}",
    "{life: {law: weibull, shape: 2, scale: 9000}, mttr: 50}",
    "{rate: 1e-4, proof_test: {interval: 700}}",
]
SYSTEMS = [
    "atleast(3, u[1..4]) & x",
    "(u1 | u2) & x & (u3 | u4)",
    "(u1 & u2 | u2 & u3) & x",
    "u1 & u2 & u3 & u4",
]


def _load(tmp_path, block, system, count=4, factors="mgl: [0.2, 0.5, 0.6]"):
    (path := tmp_path / "model.yaml").write_text(
        f"blocks:\n  u[1..{count}]: {block}\n  x: {{rate: 1e-5}}\nsystem: {system}\n"
        f"common_cause: [{{members: ['u[1..{count}]'], {factors}}}]\n"
    )
    return sr.load(path)


def _numbers(system):
    answer = system.analyze([1e-3, 3000], estimates=False).to_dict()
    rows = [*answer["points"], answer.get("steady") or {}, {"mttf": answer["mttf"]}]
    return {(n, key): x for n, row in enumerate(rows) for key, x in row.items() if type(x) is float}


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_counting_agrees_with_listing(tmp_path, monkeypatch, block, system):
    listed = _numbers(_load(tmp_path, block, system))
    monkeypatch.setattr(study, "_FEW_CCF_EVENTS", 0)
    loaded = _load(tmp_path, block, system)
    assert len(loaded._study.measured.variables) <= 2
    counted = _numbers(loaded)
    assert {key: counted[key] for key in listed} == pytest.approx(listed, rel=1e-8, abs=0)


@pytest.mark.parametrize("count", [16, 24])
def test_a_large_group_against_inclusion_and_exclusion(tmp_path, count):
    factors = f"mgl: {[0.1, *[0.5] * (count - 2)]}"
    system = _load(tmp_path, "{rate: 1e-4}", f"atleast(3, u[1..{count}])", count, factors)
    shares = system._study.model.common_cause[0].shares()
    with mpmath.workdps(60):
        # The rate at which some member of a given set of `size` is struck.
        rates = {
            size: mpmath.fsum(
                mpmath.mpf(1e-4) * share * (math.comb(count, k) - math.comb(count - size, k))
                for k, share in shares.items()
            )
            for size in range(3, count + 1)
        }
        signs = {n: (-1) ** (n - 3) * math.comb(n - 1, 2) * math.comb(count, n) for n in rates}
        times = [1e-6, 1000, 1e6]
        lasting = [mpmath.fsum(signs[n] * mpmath.exp(-rates[n] * t) for n in rates) for t in times]
        failing = [float(1 - each) for each in lasting]
        mean = float(mpmath.fsum(signs[n] / rates[n] for n in rates))
    assert system.reliability(times) == pytest.approx(np.array(lasting, float), rel=1e-11, abs=0)
    assert system.unreliability(times) == pytest.approx(failing, rel=1e-11, abs=0)
    assert system.analyze([1000]).mttf == pytest.approx(mean, rel=1e-9)


def test_cuts_still_name_the_shocks(tmp_path):
    system = _load(tmp_path, "{rate: 1e-4}", "atleast(1, u[1..8])", 8, f"mgl: {[0.5] * 7}")
    assert "shock(" in str(system.cuts(1000, max_order=1))
