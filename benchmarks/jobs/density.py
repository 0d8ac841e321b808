"""The size density of a cohort on day 60, beside py-pde and beside one stacked `solve_ivp`.

Fish start at sizes normal(12, 1), grow by 0.02(60 − s), and die at Rice's rate 0.2·max(13.5/s − 0.33, 0). An error
is the largest difference from the density worked out by hand, as a share of its peak, between sizes 44 and 47
(five standard deviations each way).

- yearclass: the timed call is `solve` with ``times=[60]``, and then the density at 200 sizes. Only the model,
  compiled code and the derivation are kept from the call before. One row leaves ``times`` at its default, and so
  also finds survival and the moments of size on each of 61 days.
- py-pde: central differences in flux form on sizes 6 to 48, and its compiled Runge-Kutta stepper with steps near
  the limit of stability. Only the stepping is timed, and the error is read at its own cells. A second-order grid
  cannot reach 1e-8, so it gets about the fewest cells that reach 1e-3, and in another row 1e-2. Its time grows as
  1/error, so the ratio depends on that choice.
- `solve_ivp`: the paths of all 200 sizes and their log densities go back to day 0 as one system. It gets the
  quicker of RK45 and DOP853 at the loosest tolerance, in powers of ten, that reaches 1e-8. That is looser than
  the error of yearclass, which it does not reach at any tolerance: each path has a kink at a time of its own.
  A last row cuts that kink out by hand, which leaves two smooth stacked systems. That needs the size at which
  mortality ends, and to know that every fish has passed it, so it is a solver for this one model and has no target.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from harness import Agreement, Row, Timing, faster, timed
from scipy.integrate import solve_ivp
from yearclass.analytic import solve
from yearclass.models import Cohort, Normal
from yearclass.models.arrays import Floats

K, L, THETA, DAYS = 0.02, 60.0, 0.2, 60.0
SIZES = np.linspace(44, 47, 200)
ACCURACY = 1e-8
MODEL = Cohort(
    growth="k*(L - s)",
    mortality="theta*max(13.5/s - 0.33, 0)",
    initial_size=Normal(12, 1),
    days=DAYS,
    parameters={"k": K, "L": L, "theta": THETA},
)


def run(small: bool) -> Iterator[Row]:
    closed, numerical = (
        timed(partial(ours, method, [DAYS]), repeats=30) for method in ("closed-form", "characteristics")
    )
    worst = error(closed.answer)
    yield Row("Density on day 60: error", f"{worst:.1e}", "by hand", agreement=within(worst, ACCURACY))
    cells = 3300
    grid = on_grid(cells)
    for accuracy, target in ((1e-2, None),) if small else ((1e-2, None), (1e-3, 100)):
        cells, grid = refined(cells, grid, accuracy)
        agreement = within(worst, ACCURACY) & within(grid.answer, accuracy)
        name = f"py-pde, {cells:,} cells, to {accuracy:g}"
        yield faster("Density on day 60", name, closed, grid, target=target, agreement=agreement)
    daily = timed(partial(ours, "closed-form", None))
    agreement = within(error(daily.answer), ACCURACY) & within(grid.answer, accuracy)
    yield faster("The same, and moments on 61 days", name, daily, grid, target=None, agreement=agreement)
    stacked = min((loosest_stacked(method) for method in ("RK45", "DOP853")), key=lambda timing: timing.seconds)
    agreement = within(error(numerical.answer), ACCURACY) & within(error(stacked.answer), ACCURACY)
    yield faster("Density on day 60, closed form off", "solve_ivp", numerical, stacked, target=3, agreement=agreement)
    tailored = timed(paths_cut_at_the_kink, repeats=30)
    agreement = within(error(numerical.answer), ACCURACY) & within(error(tailored.answer), ACCURACY)
    yield faster("The same", "solve_ivp, kink cut out by hand", numerical, tailored, target=None, agreement=agreement)


def ours(method: str, times: list[float] | None) -> Floats:
    return np.asarray(solve(MODEL, times=times, method=method).density(SIZES))


def first_density(sizes: Floats) -> Floats:
    return np.exp(-((sizes - 12) ** 2) / 2) / math.sqrt(2 * math.pi)


def mortality(sizes: Floats) -> Floats:
    return THETA * np.maximum(13.5 / sizes - 0.33, 0)


def by_hand(sizes: Floats) -> Floats:
    """The hazard is ∫ mortality/growth ds, by partial fractions, up to the size at which mortality ends."""
    starts, last = L - (L - sizes) * math.exp(K * DAYS), np.minimum(sizes, 13.5 / 0.33)
    hazard = THETA / K * (13.5 / L * np.log(last / starts) + (13.5 / L - 0.33) * np.log((L - starts) / (L - last)))
    return first_density(starts) * np.exp(K * DAYS - hazard)


def error(density: Floats, sizes: Floats = SIZES) -> float:
    exact = by_hand(sizes)
    return float(abs(density - exact).max() / exact.max())


def within(found: float, accuracy: float) -> Agreement:
    return Agreement(found <= accuracy, f"error {found:.1e}")


def refined(cells: int, grid: Timing[float], accuracy: float) -> tuple[int, Timing[float]]:
    """Refine a grid of `cells` just enough, guided by the scheme's second order."""
    for _ in range(3):
        if grid.answer > accuracy:
            cells = 100 * math.ceil(0.0101 * cells * math.sqrt(grid.answer / accuracy))
            grid = on_grid(cells)
    return cells, grid


def on_grid(cells: int) -> Timing[float]:
    """py-pde's time and error."""
    import pde

    grid = pde.CartesianGrid([[6, 48]], cells)
    sizes = grid.axes_coords[0]
    rates = {"g": pde.ScalarField(grid, K * (L - sizes)), "m": pde.ScalarField(grid, mortality(sizes))}
    equation = pde.PDE({"f": "-d_dx(g*f) - m*f"}, bc={"value": 0}, consts=rates)
    start = pde.ScalarField(grid, first_density(sizes))
    steps = math.ceil(DAYS * rates["g"].data.max() / (2.7 * grid.discretization[0]))  # stable up to 2.83
    stepper = pde.solvers.RungeKuttaSolver(equation, backend="numba", adaptive=False).make_stepper(start, DAYS / steps)
    stepper(start.copy(), 0.0, DAYS / steps)

    def march() -> float:
        state, wanted = start.copy(), (SIZES[0] <= sizes) & (sizes <= SIZES[-1])
        stepper(state, 0.0, DAYS)
        return error(state.data[wanted], sizes[wanted])

    return timed(march, warm=False)


def loosest_stacked(method: str) -> Timing[Floats]:
    tolerances = 10.0 ** -np.arange(8, 14)
    enough = next((each for each in tolerances if error(stacked_paths(method, each)) <= ACCURACY), tolerances[-1])
    return timed(partial(stacked_paths, method, enough), warm=False)


def stacked_paths(method: str, tolerance: float) -> Floats:
    count = len(SIZES)

    def slope(_: float, state: Floats) -> Floats:
        return np.concatenate([K * (L - state[:count]), mortality(state[:count]) - K])

    end = np.concatenate([SIZES, np.zeros(count)])
    start = solve_ivp(slope, (DAYS, 0), end, method, t_eval=[0], rtol=tolerance, atol=tolerance).y[:, 0]
    return first_density(start[:count]) * np.exp(start[count:])


def paths_cut_at_the_kink() -> Floats:
    """Back in size to the kink, and from there back in time to day 0, with each stretch scaled to length 1."""
    count, kink = len(SIZES), 13.5 / 0.33

    def end(slope: Callable[[float, Floats], Floats], start: Floats) -> Floats:
        return np.asarray(solve_ivp(slope, (0, 1), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1])

    days = end(lambda x, _: (kink - SIZES) / (K * (L - SIZES - x * (kink - SIZES))), np.full(count, DAYS))

    def slope(_: float, state: Floats) -> Floats:
        sizes = state[:count]
        return np.concatenate([-days * K * (L - sizes), days * THETA * (13.5 / sizes - 0.33)])

    first, hazard = np.split(end(slope, np.repeat([kink, 0.0], count)), 2)
    return first_density(first) * np.exp(K * DAYS - hazard)
