"""How far a finite stock's expected values may lie from the limit of many schools."""

import math

import numpy as np

from ...models.arrays import Floats
from ...models.schools.model import Schools
from ...models.schools.results import SchoolsSeries, per_school
from .rates import first_inverse_size

FEWEST_SCHOOLS = 30


def finite_stock_allowance(model: Schools, times: Floats, fish: Floats, schools: Floats) -> SchoolsSeries:
    """Bounds of order 1/N, given R and N; infinite below `FEWEST_SCHOOLS`, unless a quantity does not depend on N.

    The limit miscounts a few schools. Two come from N² against N(N − 1), from the variance of N and from the giant
    school. Preferential merging also drops Σk² from its pairs. That loses −½ log(1 − x) mergers, where x is the
    progress towards the giant school, but no more than ½ log N0; and more in proportion if the first schools are
    unequal. The error in N feeds into the death rate for as long as fish die.
    """
    powers, first = model.powers, model.first_schools
    miscount = np.full(len(times), 2.0)
    if model.preferential and model.alpha:
        unevenness = first / (model.stock * first_inverse_size(model))
        progress = (2 * unevenness * (1 - schools / first)).clip(0, 1 - 1 / first)
        miscount = 1 + progress - unevenness / 2 * np.log1p(-progress)
    fall = np.log(model.stock / fish.clip(1e-300)).clip(0)
    feedback = abs(powers.schools - powers.size) + (powers.schools_sd + powers.size_sd) ** 2 * math.log(model.stock)
    relative = miscount * (1 + feedback * fall) / schools.clip(1e-30)
    lost = fall * (abs(powers.size * (powers.size - 1)) + feedback * fish * miscount / schools.clip(1e-30))
    if not model.per_fish:
        lost = 2 * model.mu * times * miscount
    few = np.where((schools < FEWEST_SCHOOLS) & (times > 0), np.inf, 0)
    return SchoolsSeries(
        fish=lost + (few if model.mu and model.mortality != "di" and (feedback or model.exponents) else 0),
        schools=relative * schools + few,
        mean_school_size=per_school(fish * relative + lost, schools) + few,
        single_share=2 * relative + few,
        largest_school=np.full(len(times), np.inf),
    )
