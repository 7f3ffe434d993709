"""The reader of units, under the name by which the reader of life data imports it."""

from sysrel.parameters.notation import unit_of as unit_of
