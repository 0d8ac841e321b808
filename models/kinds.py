"""The results of every kind of model."""

from .cohort.results import CohortResult, CohortSimulation, CohortSolution
from .recruitment.results import RecruitmentResult, RecruitmentSimulation, RecruitmentSolution
from .schools.results import SchoolsResult, SchoolsSimulation, SchoolsSolution

Result = CohortResult | SchoolsResult | RecruitmentResult
Solution = CohortSolution | SchoolsSolution | RecruitmentSolution
Simulation = CohortSimulation | SchoolsSimulation | RecruitmentSimulation
