"""The results of every kind of model."""

from .cohort.results import CohortResult, CohortSimulation, CohortSolution
from .deangelis import results as deangelis
from .fulford import results as fulford
from .larval.results import LarvalResult, LarvalSimulation, LarvalSolution
from .letcher import results as letcher
from .recruitment.results import RecruitmentResult, RecruitmentSimulation, RecruitmentSolution
from .schools.results import SchoolsResult, SchoolsSimulation, SchoolsSolution

Result = CohortResult | SchoolsResult | RecruitmentResult | LarvalResult
Solution = CohortSolution | SchoolsSolution | RecruitmentSolution | LarvalSolution
Simulation = CohortSimulation | SchoolsSimulation | RecruitmentSimulation | LarvalSimulation

FAMILIES = {"letcher": letcher.FAMILY, "deangelis": deangelis.FAMILY, "fulford": fulford.FAMILY}
"""The classes of each larval model's results, by its kind."""
