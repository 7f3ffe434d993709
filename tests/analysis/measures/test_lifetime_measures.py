import math

import mpmath as mp
import numpy as np
import pytest
from oracle import bridge

import sysrel as sr


def exponentials(*rates):
    return [sr.Block(f"b{i}", sr.Exponential(rate)) for i, rate in enumerate(rates)]


def test_a_weibull_bridge_against_its_polynomial():
    system = sr.System(bridge(*(sr.Block(name, sr.Weibull(1.7, 500)) for name in "abcde")))

    def survival(t):
        p = mp.exp(-((mp.mpf(t) / 500) ** 1.7))
        return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5

    assert system.mttf() == pytest.approx(float(mp.quad(survival, [0, 500, 2000, 9000])), rel=1e-10)
    with mp.workdps(80):
        for time in 1e-6, 300, 4000:
            hazard = -mp.diff(survival, time) / survival(time)
            assert system.hazard(time) == pytest.approx(float(hazard), rel=1e-10, abs=0)
        assert system.reliability(200, age=3000) == pytest.approx(
            float(survival(3200) / survival(3000)), rel=1e-10, abs=0
        )
        assert float(1 - survival(system.life(0.999999999999))) == pytest.approx(
            1e-12, rel=1e-10, abs=0
        )


def test_a_tiny_hazard_beside_a_large_fixed_probability():
    a, b = exponentials(1e-20, 1e-20)
    x, y = sr.Block("x", sr.Fixed(0.9)), sr.Block("y", sr.Fixed(0.8))
    system = sr.System(
        sr.from_cuts([[a, b], [x, y], [a, x, y], [b, x, sr.Block("z", sr.Fixed(1))]])
    )
    assert system.hazard(1) == pytest.approx(2e-40, rel=1e-9, abs=0)


def test_floats_and_arrays_keep_their_shape():
    system = sr.System(sr.series(exponentials(1, 2)), mission_time=1)
    assert type(system.reliability(1)) is float
    assert system.reliability() == pytest.approx(math.exp(-3))
    assert system.unreliability(np.ones((2, 3))).shape == (2, 3)
    assert system.reliability([]).shape == (0,)


@pytest.mark.parametrize("time", [-1, math.nan, math.inf, "soon", None])
def test_bad_times_are_refused(time):
    with pytest.raises(sr.ModelError, match="time"):
        sr.System(sr.series(exponentials(1))).reliability(time)


def test_two_lives_far_apart_both_count():
    quick, slow = exponentials(1, 1e-40)
    system = sr.System(quick | slow & sr.Block("rare", sr.Fixed(reliability=1e-30)))
    assert system.mttf() == pytest.approx(1e10 + 1, rel=1e-10)


def test_a_narrow_window_of_working_is_not_missed():
    a, b = sr.Block("a", sr.DN(1000, 1e-4)), sr.Block("b", sr.DN(1010, 1e-4))
    assert sr.System(~a & b).mttf() == pytest.approx(10, rel=1e-7)


def test_a_system_that_never_fails_for_sure():
    system = sr.System(exponentials(1)[0] | sr.Block("fixed", sr.Fixed(0.5)))
    assert system.analyze(1, life=[0.4]).to_dict()["life"] == {"0.4": "inf"}
    assert system.mttf() == math.inf


def test_blocks_of_one_name_are_one_block():
    assert (
        sr.System(sr.Block("a", sr.Fixed(0.9)) | sr.Block("a", sr.Fixed(0.9))).reliability() == 0.9
    )
    with pytest.raises(sr.ModelError, match="two different blocks"):
        sr.System(sr.Block("a", sr.Fixed(0.9)) | sr.Block("a", sr.Fixed(0.8)))


def test_python_keywords_cannot_quietly_drop_a_block():
    a, b = exponentials(1, 2)
    with pytest.raises(sr.ModelError, match="write &"):
        sr.System(a and b)
