import numpy as np
import pytest
from matplotlib import pyplot
from yearclass.analytic import solve
from yearclass.figures import plot
from yearclass.models import load
from yearclass.stochastic import simulate
from yearclass.validation import validate


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_a_report_draws_the_solution_over_the_simulation():
    report = validate(load("rice-1993", {"v.sd": 0.3}), seed=1, replicates=20)
    survival, sizes, rates, differences = plot(report).axes
    assert np.array_equal(survival.lines[0].get_ydata(), report.simulation.survival)
    assert np.array_equal(survival.lines[1].get_ydata(), report.solution.survival)
    assert (sizes.get_xlabel(), rates.get_xlabel()) == ("Size (mm)", "Growth rate v (mm/day)")
    assert list(sizes.lines[0].get_xdata()) == pytest.approx([12, 72])
    assert [patch.get_data().values.sum() for patch in sizes.patches] == pytest.approx([100, 100], abs=0.01)
    assert "standard errors" in differences.get_ylabel()


def test_one_panel_goes_into_the_users_axes():
    figure, ax = pyplot.subplots()
    assert plot(solve(load("rice-1993")), panel="trait_means.v", ax=ax) is figure
    assert ax.lines[0].get_ydata()[0] == pytest.approx(0.4)


def test_a_cohort_that_dies_out_can_be_drawn():
    figure = plot(simulate(load("rice-1993", {"mortality": "1"}), seed=1))
    figure.canvas.draw()
    assert figure.axes[1].texts[0].get_text() == "no survivors"


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_each_format_with_text_that_is_not_mathematics(run, tmp_path, suffix, start):
    path = tmp_path / f"figure.{suffix}"
    assert run("solve", "rice-1993", "--set", "title=$x^$", "--set", r"units.size=$\bad$", "--plot", path)[0] == 0
    assert path.read_bytes().startswith(start)
