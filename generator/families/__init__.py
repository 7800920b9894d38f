"""The families of models. Nothing outside this package names one."""

from heisenrho.generator.emit.family import FAMILIES
from heisenrho.generator.families import su2, trigonometric

FAMILIES |= {family.name: family for family in (su2.FAMILY, trigonometric.WITH_FLIP, trigonometric.WITHOUT_FLIP)}
