"""Rice et al. (1993): validate both clocks, set Table 1 beside our values, and draw the figure.

Usage: python demo.py [FOLDER]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from yearclass.analytic import solve
from yearclass.figures import plot
from yearclass.models import load
from yearclass.papers.rice.table_1 import PUBLISHED
from yearclass.stochastic import simulate
from yearclass.validation import validate


def table() -> str:
    lines = [
        "Table 1: percent alive on day 60, with 95% intervals. The paper ran 30 x 4,000 larvae, as we do.\n",
        "  sd  mean        published    exact        simulated   exact value is in the published interval",
    ]
    for seed, ((mean, sd), (published, margin)) in enumerate(PUBLISHED.items()):
        model = load("rice-1993", {"v.sd": sd, "v.mean": mean})
        exact = 100 * solve(model, times=[60]).survival[-1]
        run = simulate(model, seed=seed, replicates=30)
        found, interval = 100 * run.survival[-1], 196 * run.standard_error.survival[-1]
        theirs, ours = f"{published:6.3f} +- {margin:.3f}", f"{found:6.3f} +- {interval:.3f}"
        inside = "yes" if abs(exact - published) <= margin else "no"
        lines.append(f"{sd:4} {mean:5}  {theirs} {exact:8.4f}  {ours}   {inside}")
    return "\n".join([*lines, "\nThe interval of 0.100 is 0.010 as printed in our copy of the paper."])


def check(clock: str, figure: Path | None = None) -> tuple[str, str]:
    model = load("rice-1993", {"clock": clock})
    # Only the figure needs every day. The table shows every tenth, and those alone are quicker to simulate.
    report = validate(model, solution=solve(model, times=None if figure else range(0, 61, 10)), seed=1)
    if figure:
        plot(report).savefig(figure, dpi=150)
    return report.verdict, f"The {clock} clock, seed {report.seed}\n\n{report}\n"


def main(folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    figure = folder / "rice-1993.png"
    print("Solving and simulating. The first run also compiles the kernels.\n", flush=True)
    # A second process lets the kernels of the two clocks compile at the same time.
    with ProcessPoolExecutor(1) as pool:
        pending = pool.submit(check, "continuous")
        daily, published = check("daily", figure), table()
        verdicts, reports = zip(daily, pending.result(), strict=True)
    print(*reports, published, f"\nThe figure is in {figure}", sep="\n")
    command = Path(sys.executable).with_name("yearclass")
    print(f"\nFor every paper's figures and numbers, run: {command} reproduce --quick --out report")
    return 0 if set(verdicts) == {"agrees"} else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if len(sys.argv) > 1 else "out")))
