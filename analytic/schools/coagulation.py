"""Smoluchowski's equation with deaths, for the number n_k of schools of each size:

    n_k' = ½ Σ_(i+j=k) K(i, j) n_i n_j − n_k Σ_j K(k, j) n_j + d_(k+1) n_(k+1) − d_k n_k.

R and N have equations of their own, so schools that outgrow the sizes in hand still count. After the giant
school has formed, it has the fish that the other schools lack. The sizes in hand double and halve with the
distribution, up to a limit.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize
from scipy.integrate import RK45

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.schools.model import Schools
from .rates import Rates, first_inverse_size

MAX_SIZES = 2**16
_MAX_WORK = 3e8  # steps times sizes; about two minutes
_STEP_WORK = 1500
_FEWEST_SIZES = 16
_FISH, _SCHOOLS, _INVERSE_SIZE, _HEAD = range(4)


class TooLarge(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Coagulation:
    """Rows of `series`: R, N, n_1, the giant school (or NaN), and the schools that are too large to follow.

    `counts` is by time and bin. `reached_limit` says whether the limit on sizes may have mattered.
    """

    series: Floats
    counts: Floats
    giant_time: float
    reached_limit: bool


def size_limit(model: Schools) -> int:
    """The most sizes to follow: enough for dozens of the largest first schools to merge."""
    largest = int(model.sizes[-1])
    if 4 * largest > MAX_SIZES:
        raise TooLarge(
            f"the coagulation equations take first schools of up to {MAX_SIZES // 4:,} fish, not {largest:,}; "
            "use simulate, or the method mean-field while no single fish or giant school appears"
        )
    least = 2048 if model.preferential else 16384
    return max(least, min(16384, 2 ** (16 * largest).bit_length()), 2 ** (4 * largest - 1).bit_length())


class _Equations:
    def __init__(self, model: Schools) -> None:
        self.model, self.rates = model, Rates(model)
        self.sizes = np.arange(1.0, MAX_SIZES + 1)
        self.gelled = False

    def totals(self, state: Floats) -> tuple[float, float, float]:
        """R, N and the giant school."""
        fish, counts = max(state[_FISH], 0), state[_HEAD:]
        if not self.gelled:
            return fish, min(max(state[_SCHOOLS], 0), fish), 0.0
        giant = max(fish - float(np.sum(self.sizes[: len(counts)] * counts)), 0)
        return fish, min(max(counts.sum(), 0) + min(giant, 1), fish), giant

    def per_school(self, state: Floats) -> tuple[float, float, float, float]:
        """m, w, and for a single fish the rates of dying and of merging."""
        fish, schools, giant = self.totals(state)
        merging = self.rates.merging(fish, schools, giant)
        deaths = self.rates.deaths(fish, schools, merging)
        partners = fish if self.model.preferential else max(schools - 1, 0)
        return (
            deaths,
            merging,
            deaths / max(fish if self.model.per_fish else schools, 1e-300),
            4 * self.model.alpha * partners,
        )

    def __call__(self, time: float, state: Floats) -> Floats:
        model, counts = self.model, state[_HEAD:]
        fish, schools, _ = self.totals(state)
        deaths, merging, dying, joining = self.per_school(state)
        slope = np.zeros(len(state))
        slope[_FISH] = -deaths
        if not self.gelled:
            slope[_SCHOOLS] = -merging - dying * counts[:1].sum()
            slope[_INVERSE_SIZE] = model.preferential and self.rates.gelling(
                fish, schools, deaths, state[_INVERSE_SIZE]
            )
        if len(counts):
            in_fish = self.sizes[: len(counts)] * counts
            thinned, joined = dying * (in_fish if model.per_fish else counts), in_fish if model.preferential else counts
            change = slope[_HEAD:]
            change -= thinned + joining * joined
            change[:-1] += thinned[1:]
            if joining:
                pairs = fft.irfft(fft.rfft(joined, 2 * len(counts)) ** 2)[: len(counts) - 1]
                change[1:] += joining / (2 * (fish if model.preferential else schools)) * pairs
        return slope

    def stable_step(self, state: Floats) -> float:
        count, (_, _, dying, joining) = len(state) - _HEAD, self.per_school(state)
        fastest = 2 * dying * (count if self.model.per_fish else 1) + joining * (
            count if self.model.preferential else 1
        )
        return 2.8 / fastest if count and fastest else math.inf

    def wanted_sizes(self, state: Floats) -> int:
        count = len(state) - _HEAD
        fish = abs(state[_HEAD:]) * self.sizes[:count]
        if fish.sum() < 1e-10 * state[_FISH] and (self.gelled or state[_SCHOOLS] < 2):
            return 0
        if fish[count // 2 :].sum() > 3e-5 * state[_FISH]:
            return 2 * count
        return count // 2 if count > _FEWEST_SIZES and fish[count // 4 :].sum() < 1e-7 * state[_FISH] else count


def coagulate(model: Schools, times: Floats, limit: int, *, until_giant: bool = False) -> Coagulation:
    """Integrate to the last of `times`, or only until the giant school forms, with at most `limit` sizes."""
    equations = _Equations(model)
    state = np.zeros(_HEAD + min(limit, max(_FEWEST_SIZES, 2 ** int(4 * model.sizes[-1] - 1).bit_length())))
    state[:_HEAD] = model.stock, model.first_schools, first_inverse_size(model)
    state[_HEAD - 1 + model.sizes] = model.counts
    series, counts = np.zeros((5, len(times))), np.zeros((len(times), len(model.size_edges) - 1))
    series[3] = np.nan
    time, output, work, giant_time, reached_limit = 0.0, 0, 0, math.inf, False
    solver = None
    while output < len(times) and state[_FISH] > (0.5 if until_giant else 1e-12):
        if solver is None:
            scale = equations.totals(state)[1]
            floors = np.append(
                [0, 1e-14, 1e-12 * first_inverse_size(model)], np.full(len(state) - _HEAD, 1e-11 * scale)
            )
            solver = RK45(equations, time, state, times[-1], rtol=1e-9, atol=floors + 1e-200)
        solver.max_step = equations.stable_step(state)
        solver.step()
        work += len(state) + _STEP_WORK
        if solver.status == "failed" or work > _MAX_WORK:
            raise TooLarge(
                f"the coagulation equations cannot be followed past t = {time:.3g}; lower until, or use simulate"
            )
        time, state = solver.t, solver.y
        gels = model.preferential and not equations.gelled and state[_INVERSE_SIZE] <= 0
        if gels or times[output] <= time:
            path = solver.dense_output()
            if gels:
                time = giant_time = optimize.brentq(lambda at: path(at)[_INVERSE_SIZE], path.t_min, time, xtol=1e-300)  # noqa: B023
                state = path(time)
            while output < len(times) and times[output] <= time:
                series[:, output], counts[output] = _describe(equations, path(times[output]))
                output += 1
        if until_giant and (gels or equations.rates.never_gels(state[_SCHOOLS], state[_INVERSE_SIZE])):
            break
        equations.gelled |= gels
        wanted = equations.wanted_sizes(state)
        reached_limit |= wanted > limit
        if gels or min(wanted, limit) != len(state) - _HEAD or equations.totals(state)[1] < scale / 100:
            state, solver = np.append(state, np.zeros(len(state)))[: _HEAD + min(wanted, limit)], None
    return Coagulation(series, counts, giant_time, reached_limit)


def _describe(equations: _Equations, state: Floats) -> tuple[list[float], Floats]:
    fish, schools, giant = equations.totals(state)
    counts, edges = state[_HEAD:], equations.model.size_edges
    running = np.append(0, np.cumsum(counts))
    binned = np.diff(running[np.minimum(edges - 1, len(counts))]).clip(0)
    beyond = 0.0 if equations.gelled else max(schools - running[-1], 0)
    if beyond > 1e-6 * schools:
        binned[edges[1:] - 1 > len(counts)] = np.nan
    return [fish, schools, max(counts[:1].sum(), 0), giant if equations.gelled else np.nan, beyond], binned
