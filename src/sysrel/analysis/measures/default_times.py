"""The times to answer for when the user names none."""

import math
from contextlib import suppress

import numpy as np

from sysrel.analysis.measures.life import life, round_times, survival
from sysrel.analysis.study import Study, as_times
from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError
from sysrel.model.features import PROOF_TEST, TIME_FORMULA
from sysrel.model.model import HOURS_IN, blocks_in
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME

_MOST_BLOCKS_LOOKED_AT = 25


def default_times(study: Study) -> Array:
    if not study.depends_on_time:
        return np.zeros(1)
    if study.model.mission_time is not None:
        return as_times([study.model.mission_time])
    if PROOF_TEST in study.features:
        tests = (block.proof_test for block in blocks_in(study.structure).values())
        interval = max(test.interval for test in tests if test)
        return np.array([interval * multiple for multiple in (0.5, 1, 2, 5, 10)])
    year = HOURS_IN["y"] / HOURS_IN[study.model.time_unit]
    if TIME_FORMULA in study.features:
        return np.array([year / 12, year / 4, year / 2, year])
    scale = math.nan
    with suppress(UnsupportedError):
        start, end = survival(study, np.array([0.0, END_OF_TIME]))[0]
        if 0 < (level := (start + end) / 2) < start:
            scale = life(study, level)
    if not 0 < scale < math.inf:
        scale = _typical_block_life(study) or year
    return np.array(round_times(scale))


def _typical_block_life(study: Study) -> float | None:
    lives = []
    for block in list(blocks_in(study.whole).values())[:_MOST_BLOCKS_LOOKED_AT]:
        if isinstance(own := block.calendar_life, Distribution):
            lives.append(float(own.time_at(np.array([math.log(2)]))[0]))
        elif own is not None:
            lives += [
                1 / rate for source, _, rate in own.transitions if source == own.start and rate
            ]
    lives = sorted(each for each in lives if 0 < each < math.inf)
    return lives[len(lives) // 2] if lives else None
