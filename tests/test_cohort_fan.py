"""Cohorts with one trait, which are solved from a few dozen paths where that hides nothing."""

from math import exp, pi, sqrt

import numpy as np
import pytest
from scipy import integrate, stats
from yearclass.analytic import solve
from yearclass.analytic.cohort import solution as solving
from yearclass.models import AccuracyWarning, InputError, Normal, Uniform


def density_on_day_60(size):
    """For growth 0.02(60 − s) and Rice's mortality, by partial fractions."""
    start, last = 60 - (60 - size) * exp(1.2), np.minimum(size, 13.5 / 0.33)
    hazard = 10 * (0.225 * np.log(last / start) - 0.105 * np.log((60 - start) / (60 - last)))
    return stats.norm(12, 1).pdf(start) * np.exp(1.2 - hazard)


@pytest.mark.parametrize("method", ["closed-form", "characteristics"])
def test_von_bertalanffy_with_rices_mortality(cohort, monkeypatch, method):
    monkeypatch.setattr(solving, "average", None)  # the slow way is shut
    solution = solve(cohort("0.02*(60 - s)", "0.2*max(13.5/s - 0.33, 0)", Normal(12, 1), 60), times=[60], method=method)
    sizes = np.linspace(43, 48, 41)
    assert solution.density(sizes) == pytest.approx(density_on_day_60(sizes), rel=1e-10, abs=0)
    alive, first = (integrate.fixed_quad(lambda s, k=k: s**k * density_on_day_60(s), 43, 48, n=80)[0] for k in (0, 1))
    assert abs(solution.survival[-1] - alive) <= solution.numerical_error.survival[-1] < 1e-9 * alive
    assert abs(solution.mean_size[-1] - first / alive) <= solution.numerical_error.mean_size[-1] < 1e-8


def test_size_that_falls_with_a_clipped_trait(cohort, monkeypatch):
    monkeypatch.setattr(solving, "average", None)
    solution = solve(cohort("3 - v", "v", 1, 2, v=Uniform(0, 2, clip=(0.5, 5))), method="characteristics")
    assert solution.survival[-1] == pytest.approx(exp(-1) / 4 + (exp(-1) - exp(-4)) / 4, rel=1e-12)
    assert solution.density([2.9, 4, 6.1]) == pytest.approx([0, exp(-3) / 4, 0], rel=1e-12)


BAND = 0.02 * (1 - exp(-1))  # lost if 1 fish in 50 dies at the rate 1 for a day
PULSE = integrate.quad(lambda x: 1 - exp(-exp(-(x**2))), -8, 8)[0] / 400


@pytest.mark.parametrize(
    ("mortality", "start", "lost"),
    [
        ("1 if 0.515 < s < 0.535 else 0", Uniform(0, 1), BAND),
        ("1 if s*s - 1.05*s + 0.275525 < 0 else 0", Uniform(0, 1), BAND),
        ("exp(-((s - 0.525)*400)^2)", Uniform(0, 1), PULSE),
        ("exp(-160000*(s^2 - 1.05*s + 0.275625))", Uniform(0, 1), PULSE),
        ("1 if (v - 0.515)*(v - 0.535) < 0 else 0", 1, BAND),
        ("exp(-((v - 0.525)*400)^2)", 1, PULSE),
    ],
)
def test_a_band_of_fish_between_two_paths_is_not_missed(cohort, mortality, start, lost):
    traits = {"v": Uniform(0, 1)} if start == 1 else {}
    solution = solve(cohort("0", mortality, start, 1, **traits), times=[1], method="characteristics")
    assert solution.survival[-1] == pytest.approx(1 - lost, rel=1e-9)


def test_a_band_of_fish_that_grow_is_not_missed(cohort):
    model = cohort("1e-9*exp(-160000*(s^2 - 1.05*s + 0.275625))", "0", Uniform(0, 1), 1000)
    gain = solve(model, times=[1000], method="characteristics").mean_size[-1] - 0.5
    assert gain == pytest.approx(1e-6 * sqrt(pi) / 400, rel=0.02)


def test_a_band_that_is_met_and_left_between_outputs_is_not_missed(cohort):
    model = cohort("1", "100 if 1.015 < s < 1.035 and 0.5 < t < 0.501 else 0", Uniform(0, 1), 2)
    lost = 0.019 * (1 - exp(-0.1)) + 2 * (0.001 - (1 - exp(-0.1)) / 100)
    assert solve(model, times=[2], method="characteristics").survival[-1] == pytest.approx(1 - lost, rel=1e-9)


def test_a_negative_rate_between_two_paths_is_refused(cohort):
    with pytest.raises(InputError, match="turns negative"):
        solve(cohort("0", "(s - 0.525)^2 - 1e-4", Uniform(0, 1), 1), times=[1])


def test_the_density_of_sizes_that_have_nearly_converged(cohort):
    solution = solve(cohort("10 - s", "0", Normal(5, 0.3), 8), times=[8], method="characteristics")
    assert solution.density(10 - 5 * exp(-8)) == pytest.approx(exp(8) / (0.3 * sqrt(2 * pi)), rel=1e-7)


def test_a_density_that_rounding_spoils_comes_with_a_warning(cohort):
    model = cohort("10 - s", "m", Normal(5, 0.3), 16, m=Uniform(0, 1e-9))
    with pytest.warns(AccuracyWarning, match="sizes are too alike"):
        found = solve(model, times=[16], method="characteristics").density(10 - 5 * exp(-16))
    assert found == pytest.approx(exp(16) / (0.3 * sqrt(2 * pi)), rel=1e-4)
