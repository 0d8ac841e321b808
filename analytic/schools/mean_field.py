"""Powers' Eqs 3-5 as ordinary differential equations, with P1 = 0 or with his Eq. 10 for P1."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.schools.model import Schools
from .rates import Rates, first_inverse_size

Slope = Callable[[float, Floats], list[float]]


def _stop_at(index: int, level: float) -> Any:
    def event(time: float, state: Floats) -> float:
        return float(state[index] - level)

    event.terminal = True  # type: ignore[attr-defined]
    event.direction = -1  # type: ignore[attr-defined]
    return event


def _integrate(slope: Slope, start: list[float], end: float, events: list[Any], tolerance: float) -> Any:
    with np.errstate(over="ignore", invalid="ignore"):
        return integrate.solve_ivp(
            slope, (0, end), start, "DOP853", dense_output=True, events=events, rtol=tolerance, atol=1e-4 * tolerance
        )


def mean_field(model: Schools, times: Floats, with_singles: bool, tolerance: float) -> Floats:
    """Rows of R, N and P1. They stay where they are once no fish or no school is left."""
    rates = Rates(model)

    def slope(time: float, state: Floats) -> list[float]:
        fish, schools, singles = state
        if not with_singles:
            merging = rates.merging(fish, schools)
            return [-rates.deaths(fish, schools, merging), -merging, 0.0]
        merging = rates.merging(fish, schools) * max(0, 1 - 1 / max(schools, 1e-300))  # 2αN(N − 1)k̄², as in the paper
        deaths = rates.deaths(fish, schools, merging)
        lost = deaths * singles * (schools / max(fish, 1e-300) if model.per_fish else 1)
        return [-deaths, -merging - lost, (deaths * (1 - singles) - merging * singles) / max(schools, 1e-300)]

    # The last school of random merging, and of Eq. 10, is approached ever more slowly.
    floor = 1 + 1e-9 if not model.preferential and 2 * model.alpha * times[-1] > 1e4 else 1e-6
    start = [float(model.stock), float(model.first_schools), float(with_singles)]
    found = _integrate(slope, start, times[-1], [_stop_at(0, 1e-6), _stop_at(1, floor)], tolerance)
    if floor > 1 and found.t[-1] < times[-1] and found.y[0, -1] > 1e-3:
        raise InputError(f"one school is left at t = {found.t[-1]:.3g}, so the mean field ends; lower until")
    return np.asarray(found.sol(np.minimum(times, found.t[-1]))).clip(0)


def giant_without_singles(model: Schools) -> tuple[float, float, float]:
    """When the giant school forms if P1 stays 0, or infinity; and the time and R at which the search ended."""
    rates = Rates(model)
    # With these mortalities neither R nor M2 depends on N, so the answer holds with single fish too.
    coupled = model.mortality not in ("di", "dR")
    scale = first_inverse_size(model)

    def slope(time: float, state: Floats) -> list[float]:
        fish, schools = state[0], state[1] if coupled else 1.0
        merging = rates.merging(fish, schools)
        deaths = rates.deaths(fish, schools, merging)
        return [-deaths, -merging * coupled, rates.gelling(fish, schools, deaths, state[2] * scale) / scale]

    start = [float(model.stock), float(model.first_schools), 1.0]
    found = _integrate(slope, start, 1e290, [_stop_at(2, 0), _stop_at(0, 0.5), _stop_at(1, 0.5)], 1e-11)
    end = float(found.t[-1])
    return end if len(found.t_events[0]) else math.inf, end, float(found.y[0, -1])
