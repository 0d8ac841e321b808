"""What is modelled: models, the laws of their parameters, and the files that hold them."""

from .cohort.model import Cohort
from .distributions import Empirical, Gamma, Lognormal, Normal, Uniform
from .errors import AccuracyWarning, InputError
from .files import load
from .parameters import Driver, RandomWalk
from .recruitment.model import Recruitment
from .schools.model import Exponents, Schools

__all__ = [
    "AccuracyWarning",
    "Cohort",
    "Driver",
    "Empirical",
    "Exponents",
    "Gamma",
    "InputError",
    "Lognormal",
    "Normal",
    "RandomWalk",
    "Recruitment",
    "Schools",
    "Uniform",
    "load",
]
