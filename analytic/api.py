"""The entry points. Each imports its heavy libraries only when it is called."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..models import checks
from ..models.cohort.model import Cohort
from ..models.cohort.results import CohortSolution
from ..models.files import checked_model

if TYPE_CHECKING:
    from .cohort.reach import Passage
    from .derivation import Derivation


def solve(model: Cohort, *, times: ArrayLike | None = None, method: str | None = None) -> CohortSolution:
    """The expected fate of the model's fish, with an estimate of its numerical error.

    Parameters
    ----------
    times
        Increasing days to report; the model's last day is always added. By default, about every day.
    method
        By default the most exact one that suits the model: ``"closed-form"`` or else ``"characteristics"``
        on the continuous clock, ``"daily-product"`` on the daily one, and ``"density-grid"`` with growth
        noise or a wandering parameter. The result's ``method`` names the one used.

    Warns
    -----
    AccuracyWarning
        If the estimated relative error is above 1e-8, or above 1e-3 for ``"density-grid"``.
    """
    from .cohort.solution import solve_cohort

    return solve_cohort(model, checked_model(model).output_times(times), method)


def derive(model: Cohort) -> "Derivation":
    """The model's equation, its closed form if one is found in time, and the checks of that form."""
    from .cohort.derivation import derive_cohort

    return derive_cohort(checked_model(model))


def time_to_size(model: Cohort, size: float) -> "Passage":
    """When a cohort's fish first reach `size`, and the share that does so alive.

    Fish are followed past the model's last day, unless its formulas depend on time or age.
    """
    from .cohort.reach import cohort_passage

    return cohort_passage(checked_model(model), checks.number("size", size))
