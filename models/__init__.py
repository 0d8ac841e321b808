"""What is modelled: models, the laws of their parameters, and the files that hold them."""

from .cohort.model import Cohort
from .distributions import Empirical, Gamma, Lognormal, Normal, Uniform
from .errors import AccuracyWarning, InputError
from .files import load
from .parameters import Driver, RandomWalk

__all__ = [
    "AccuracyWarning",
    "Cohort",
    "Driver",
    "Empirical",
    "Gamma",
    "InputError",
    "Lognormal",
    "Normal",
    "RandomWalk",
    "Uniform",
    "load",
]
