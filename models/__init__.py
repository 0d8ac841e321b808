"""What is modelled: models, the laws of their parameters, and the files that hold them."""

from .cohort.model import Cohort
from .deangelis.model import DeAngelis
from .distributions import Empirical, Gamma, Lognormal, Normal, Uniform
from .errors import AccuracyWarning, InputError
from .files import load
from .fulford.model import Fulford
from .letcher.model import Letcher
from .parameters import Driver, RandomWalk
from .recruitment.model import Recruitment
from .schools.model import Exponents, Schools

__all__ = [
    "AccuracyWarning",
    "Cohort",
    "DeAngelis",
    "Driver",
    "Empirical",
    "Exponents",
    "Fulford",
    "Gamma",
    "InputError",
    "Letcher",
    "Lognormal",
    "Normal",
    "RandomWalk",
    "Recruitment",
    "Schools",
    "Uniform",
    "load",
]
