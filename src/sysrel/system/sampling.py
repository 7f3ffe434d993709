"""Answers by sampling: simulation and uncertainty."""

from sysrel.system.base import SystemBase


class Sampling(SystemBase):
    pass
