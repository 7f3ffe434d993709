"""How to make a system better."""

from sysrel.system.base import SystemBase


class Designing(SystemBase):
    pass
