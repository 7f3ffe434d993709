"""Drawings, plots and the report."""

from sysrel.system.base import SystemBase


class Pictures(SystemBase):
    pass
