"""Why a system fails: cut sets, importance and the working."""

from sysrel.system.base import SystemBase


class Causes(SystemBase):
    pass
