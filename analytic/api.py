"""The entry points. Each imports its heavy libraries only when it is called."""

from typing import TYPE_CHECKING, overload

from numpy.typing import ArrayLike

from ..models import Cohort, InputError, Recruitment, Schools, checks
from ..models.cohort.results import CohortSolution
from ..models.files import Model, checked_model
from ..models.kinds import Solution
from ..models.larval.model import Larval
from ..models.larval.results import LarvalSolution
from ..models.recruitment.results import RecruitmentSolution
from ..models.schools.results import SchoolsSolution

if TYPE_CHECKING:
    from .cohort.reach import Passage
    from .derivation import Derivation


@overload
def solve(model: Cohort, *, times: ArrayLike | None = None, method: str | None = None) -> CohortSolution: ...
@overload
def solve(model: Schools, *, times: ArrayLike | None = None, method: str | None = None) -> SchoolsSolution: ...
@overload
def solve(model: Recruitment, *, times: ArrayLike | None = None, method: str | None = None) -> RecruitmentSolution: ...
@overload
def solve(model: Larval, *, times: ArrayLike | None = None, method: str | None = None) -> LarvalSolution: ...
def solve(model: Model, *, times: ArrayLike | None = None, method: str | None = None) -> Solution:
    """The expected fate of the model's fish, with an estimate of its numerical error.

    Parameters
    ----------
    times
        Increasing times to report; the model's last is always added.
    method
        By default the simplest that is valid for the model. The result's ``method`` names the one used.

        - Cohorts: ``"closed-form"`` or ``"characteristics"``; ``"daily-product"`` on the daily clock; and
          ``"density-grid"`` with growth noise or a wandering parameter.
        - Schools: ``"closed-form"``, ``"mean-field"``, ``"coagulation"``, or Powers' approximation ``"eq-10"``.
        - Recruitment: ``"closed-form"`` or ``"collocation"``.
        - Letcher: ``"markov-chain"``. DeAngelis: ``"characteristics"``. Fulford: ``"quadrature"``.

    Warns
    -----
    AccuracyWarning
        If the result is less accurate than its method promises, or the method is used where it does not hold.
    """
    moments = checked_model(model).output_times(times)
    if isinstance(model, Schools):
        from .schools.solution import solve_schools

        return solve_schools(model, moments, method)
    if isinstance(model, Recruitment):
        from .recruitment.solution import solve_recruitment

        return solve_recruitment(model, moments, method)
    if isinstance(model, Larval):
        from .larval import solve_larval

        return solve_larval(model, moments, method)
    from .cohort.solution import solve_cohort

    return solve_cohort(model, moments, method)


def derive(model: Model) -> "Derivation":
    """The model's equations, their closed form if one is found in time, and the checks of that form."""
    if isinstance(model, Schools):
        from .schools.derivation import derive_schools

        return derive_schools(model)
    if isinstance(model, Recruitment):
        from .recruitment.solution import derive_recruitment

        return derive_recruitment(model)
    if isinstance(model, Larval):
        from .larval import derive_larval

        return derive_larval(model)
    from .cohort.derivation import derive_cohort

    return derive_cohort(checked_model(model))


def time_to_size(model: Model, size: float) -> "Passage":
    """When a cohort's fish first reach `size`, and the share that does so alive.

    Fish are followed past the model's last day, unless its formulas depend on time or age.
    """
    from .cohort.reach import cohort_passage

    model = checked_model(model)
    if isinstance(model, Larval):
        raise InputError("the time to a size is found for cohorts only; here, read mean_size from solve")
    if not isinstance(model, Cohort):
        raise InputError(f"fish have no size in a model of kind {model.kind}; use a cohort")
    return cohort_passage(model, checks.number("size", size))
