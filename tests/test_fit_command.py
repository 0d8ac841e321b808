"""The command, its files and its figures."""

import csv
import pickle
import subprocess
import sys
from concurrent.futures import Executor, Future

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from yearclass.figures import plot
from yearclass.fitting import fit

NAMES = ["=SUM(A1)", "$x^$", "short"]


@pytest.fixture
def salmon(root):
    return root / "examples" / "simulated-salmon.csv"


@pytest.fixture
def groups(tmp_path):
    stock = [10, 20, 40, 80, 160]
    recruits = [18, 30, 41, 55, 60, 52, 49, 51, 48, 50, 7]
    table = pd.DataFrame({"lake": np.repeat(NAMES, [5, 5, 1]), "$s^$": [*stock, *stock, 3], "recruits": recruits})
    table.to_csv(tmp_path / "lakes.csv", index=False)
    return ["fit", tmp_path / "lakes.csv", "--by", "lake", "--stock", "$s^$", "--model", "beverton-holt"]


def test_no_flags_give_columns_formulas_intervals_and_the_rows_left_out(run, salmon):
    status, out, _ = run("fit", salmon)
    assert status == 0
    for expected in ("stock = spawners", "R = a*S*exp(-b*S)", "95% profile", "median", "Left out row 38", "weight"):
        assert expected in out


def test_json_has_the_fixed_keys_and_can_be_run_again(run, salmon):
    flags = ["--model", "ricker", "--formula", "a*S^c", "--covariate", "temperature", "--fix", "b=6e-5"]
    status, result, _ = run("fit", salmon, *flags, "--bootstrap", "40", "--json")
    assert status == 0
    assert {"format", "version", "model", "n", "fits"} <= set(result)
    assert {"model", "parameters", "rss", "aicc", "boundary"} <= set(result["fits"][0])
    settings = dict(result["model"])
    assert fit(settings.pop("data"), **settings).to_dict() == result


def test_each_group_gets_the_result_it_would_get_alone_and_a_bad_one_stops_nothing(run, groups):
    status, result, err = run(*groups, "--bootstrap", "50", "--seed", "3", "--json")
    assert status == 0
    assert [(group["group"], group["n"]) for group in result["groups"]] == list(zip(NAMES, [5, 5, 1], strict=True))
    alone = fit([10, 20, 40, 80, 160], [52, 49, 51, 48, 50], model="beverton-holt", bootstrap=50, seed=3)
    assert result["groups"][1]["fits"] == alone.to_dict()["fits"]
    assert result["groups"][1]["fits"][0]["parameters"] == {"a": None, "b": None}
    assert result["groups"][2]["fits"] == []
    assert "'short' was not fitted: too few rows" in err


class Pickling(Executor):
    """Sends each task, and its answer, as a pool of processes would."""

    def submit(self, *task):
        function, *arguments = pickle.loads(pickle.dumps(task))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future


def test_groups_fitted_elsewhere_have_the_same_numbers(groups):
    options = {"by": "lake", "stock": "$s^$", "model": "all", "formula": "a*S/(1 + b*S)", "profile": False}
    here, elsewhere = fit(groups[1], workers=1, **options), fit(groups[1], executor=Pickling(), **options)
    assert elsewhere.to_dict() == here.to_dict()
    assert elsewhere.groups[0]["formula"].predict(30) == here.groups[0]["formula"].predict(30)


def test_names_stay_text_in_tables_and_figures(run, groups, tmp_path):
    status, _, _ = run(*groups, "--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg")
    assert status == 0
    with (tmp_path / "out.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["group"] for row in rows} == {"'=SUM(A1)", "$x^$", "short"}
    assert float(rows[0]["estimate"]) == pytest.approx(2.4436, abs=1e-4)
    figure = plot(fit(groups[1], by="lake", stock="$s^$", model="ricker"))
    assert [ax.get_title("left") for ax in figure.axes] == ["=SUM(A1)", r"\$x^\$"]
    pyplot.close(figure)


def test_the_figure_draws_the_data_the_curve_and_its_diagnostics(salmon):
    result = fit(salmon, model="ricker", spawners_per_recruit=1, bootstrap=99, seed=1)
    figure = plot(result)
    titles = [ax.get_title("left").split()[0] for ax in figure.axes]
    assert titles == ["Stock", "Residuals", "Autocorrelation", "Profile", "Profile"]
    curve, data = figure.axes[0].lines[:2]
    (a, b), stock = result.best.parameters.values(), curve.get_xdata()
    assert curve.get_ydata() == pytest.approx(a * stock * np.exp(-b * stock))
    assert data.get_ydata().tolist() == result.recruits.tolist()
    residuals = np.log(result.recruits / (a * result.stock * np.exp(-b * result.stock)))
    first_bar = figure.axes[2].containers[0][0].get_height()
    assert first_bar == pytest.approx(residuals[1:] @ residuals[:-1] / (residuals @ residuals), abs=1e-6)
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--fix", "b"], "as in b=0.04"),
        (["--fix", "b=1", "--fix", "b=2"], "each name once"),
        (["--model", "ricker", "--fix", "b=nan"], "finite"),
        (["--formula", "a", "--formula", "a*S"], "more than once"),
        (["--model", "missing.toml"], "no file"),
        (["--plot", "figure.bmp"], ".png"),
    ],
)
def test_bad_flags_get_one_message(run, salmon, flags, message):
    status, out, err = run("fit", salmon, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_the_data_are_never_overwritten(run, groups):
    before = groups[1].read_bytes()
    status, _, err = run(*groups, "--csv", groups[1])
    assert (status, "would overwrite" in err, groups[1].read_bytes()) == (2, True, before)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, yearclass.fitting; print(*{'pandas', 'scipy', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip() == ""
