"""How often the 95% intervals of `yearclass.fitting.fit` cover the truth in simulated data.

Run ``python benchmarks/intervals.py``. The true curves and reference points are written out here independently.
"""

import argparse
import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import lambertw
from yearclass.fitting import fit
from yearclass.fitting.results import Fits

Floats = NDArray[np.float64]

SLOPE, CROWDING, RHO = 5.0, 0.02, 0.6
CHECKED_STOCK = 60.0
_RICKER_RATE = 1 - float(lambertw(math.e / SLOPE).real)

CURVES: dict[str, tuple[Callable[[Floats], Floats], dict[str, float]]] = {
    "beverton-holt": (
        lambda stock: SLOPE * stock / (1 + CROWDING * stock),
        {"a": SLOPE, "b": CROWDING, "S_MSY": (SLOPE**0.5 - 1) / CROWDING, "U_MSY": 1 - SLOPE**-0.5},
    ),
    "ricker": (
        lambda stock: SLOPE * stock * np.exp(-CROWDING * stock),
        {"a": SLOPE, "b": CROWDING, "S_MSY": _RICKER_RATE / CROWDING, "U_MSY": _RICKER_RATE},
    ),
    "hockey-stick": (
        lambda stock: SLOPE * np.minimum(stock, 1 / CROWDING),
        {"a": SLOPE, "b": 1 / CROWDING, "S_MSY": 1 / CROWDING, "U_MSY": 1 - 1 / SLOPE},
    ),
    "shepherd": (lambda stock: SLOPE * stock / (1 + (CROWDING * stock) ** 2), {"a": SLOPE, "b": CROWDING, "c": 2.0}),
}


@dataclass(frozen=True)
class Scenario:
    """Stocks are log-uniform from `lowest` to 200. `correlated` errors are AR(1), and `ar1` says if the fit knows."""

    curve: str
    rows: int = 30
    lowest: float = 10
    errors: str = "lognormal"
    correlated: bool = False
    ar1: bool = False
    bootstrap: bool = True

    def recruits(self, stock: Floats, generator: np.random.Generator) -> Floats:
        curve = CURVES[self.curve][0](stock)
        noise = generator.standard_t(4, len(stock)) if self.errors == "robust" else generator.normal(size=len(stock))
        for row in range(1, len(stock) if self.correlated else 0):
            noise[row] = RHO * noise[row - 1] + math.sqrt(1 - RHO**2) * noise[row]
        return curve + 10 * noise if self.errors == "normal" else curve * np.exp(0.5 * noise)


SCENARIOS = {
    "Beverton-Holt": Scenario("beverton-holt"),
    "Beverton-Holt, 12 rows": Scenario("beverton-holt", rows=12),
    "Beverton-Holt, no low stocks": Scenario("beverton-holt", lowest=50),
    "Ricker": Scenario("ricker"),
    "Hockey stick": Scenario("hockey-stick"),
    "Shepherd": Scenario("shepherd", bootstrap=False),
    "Beverton-Holt, normal errors": Scenario("beverton-holt", errors="normal"),
    "Ricker, robust": Scenario("ricker", errors="robust", bootstrap=False),
    "Ricker, AR(1)": Scenario("ricker", correlated=True, ar1=True),
    "Ricker, AR(1) ignored": Scenario("ricker", correlated=True, bootstrap=False),
}


def trial(scenario: Scenario, refits: int, generator: np.random.Generator) -> dict[str, bool]:
    """Whether each interval from one simulated series holds the truth. A missing interval is a miss."""
    curve, truth = CURVES[scenario.curve]
    stock = np.exp(generator.uniform(math.log(scenario.lowest), math.log(200), scenario.rows))
    recruits = scenario.recruits(stock, generator)
    checked = np.array([CHECKED_STOCK])
    height, new = float(curve(checked)[0]), float(scenario.recruits(checked, generator)[0])
    shared: dict[str, Any] = {
        "year": np.arange(scenario.rows),
        "model": scenario.curve,
        "errors": scenario.errors,
        "ar1": scenario.ar1,
    }
    methods: dict[str, dict[str, Any]] = {"profile": {}}
    if scenario.bootstrap:
        seed = int(generator.integers(2**32))
        methods["bootstrap"] = {"profile": False, "bootstrap": refits, "seed": seed, "spawners_per_recruit": 1}
    covered = {}
    for method, options in methods.items():
        fits = fit(stock, recruits, **(shared | options))
        assert isinstance(fits, Fits)
        best, band = fits.best, fits.best.bands(checked).iloc[0]
        intervals = best.intervals if method == "profile" else best.bootstrap_intervals
        for name, value in truth.items():
            if name in best.parameters or method == "bootstrap":
                low, high = intervals.get(name, (math.nan, math.nan))
                covered[f"{method} {name}"] = low <= value <= high
        covered[f"{method} curve"] = band["confidence_low"] <= height <= band["confidence_high"]
        covered[f"{method} new R"] = band["prediction_low"] <= new <= band["prediction_high"]
    return covered


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300)
    parser.add_argument("--refits", type=int, default=199)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    columns = ("a", "b", "c", "curve", "new R", "S_MSY", "U_MSY")
    print(f"| Scenario | Method | {' | '.join(columns)} |\n|{'---|' * (2 + len(columns))}")
    for number, (title, scenario) in enumerate(SCENARIOS.items()):
        generator, hits = np.random.default_rng([options.seed, number]), defaultdict[str, int](int)
        for _ in range(options.trials):
            for key, covered in trial(scenario, options.refits, generator).items():
                hits[key] += bool(covered)
        for method in ("profile", "bootstrap")[: 1 + scenario.bootstrap]:
            keys = [f"{method} {column}" for column in columns]
            cells = [f"{100 * hits[key] / options.trials:.1f}" if key in hits else "" for key in keys]
            print(f"| {title} | {method} | {' | '.join(cells)} |", flush=True)
    error = 100 * math.sqrt(0.95 * 0.05 / options.trials)
    print(f"\nPer cent of {options.trials:,} trials; standard error {error:.1f}; {time.process_time():.0f} s of CPU.")


if __name__ == "__main__":
    main()
