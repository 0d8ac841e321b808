"""Time at the prompt: each command in a new process, by the wall clock.

A cold run starts from an empty cache of its own, and a warm run repeats it; the two must print the same. A last run
has the same formulas with other numbers. The figure is how many functions that one compiles, by Numba's own trace,
plus the derivations that it starts and the entries that it adds to the cache. The same count for the cold run shows
that they can be seen.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Agreement, Row, duration

TRIALS = Path(__file__).parents[2] / "examples" / "simulated-trials.csv"
OTHER_RICE = "--set v.mean=0.5 --set theta=0.15 --set initial_size=11"
OTHER_FORMULA = "--set 'mortality=theta * max(14/s - 0.3, 0) + d_n'"

# The title; the arguments, if they are more than that; and what is added to give other numbers.
COMMANDS = [
    ("models", "", ""),
    ("show rice-1993", "", OTHER_RICE),
    ("derive rice-1993", "", OTHER_RICE),
    ("solve rice-1993", "", OTHER_RICE),
    ("simulate rice-1993", "--seed 1", f"{OTHER_RICE} {OTHER_FORMULA}"),
    ("validate rice-1993", "--seed 1", OTHER_RICE),
    ("fit stock.csv", "--recruits first", "--recruits second"),
    ("fit-capture trials.csv", "", "--min-strikes 40"),
    ("sweep rice-1993", "--vary v.sd=0.04:0.16:4", OTHER_RICE),
    ("sensitivity rice-1993", "", OTHER_RICE),
    ("reproduce fulford-2006 --quick", "--seed 1", "--seed 2"),
]

# As the installed command, but with a mark in a file for each process that is started to derive something.
WATCHED = """
import sys
def watch(event, details):
    if event == "subprocess.Popen" and "time_limit" in str(details[1]):
        with open("derivations.txt", "a") as marks:
            marks.write(".")
sys.addaudithook(watch)
from yearclass.cli import main
sys.exit(main())
"""


@dataclass(frozen=True)
class Outcome:
    seconds: float
    output: str
    compiled: int
    derived: int
    stored: int

    def __str__(self) -> str:
        return f"{self.compiled} compiled, {self.derived} derived, {self.stored} stored"


def python(*arguments: str, folder: Path) -> Outcome:
    """Run Python in `folder`, with the cache that lies there."""
    trace, marks, cache = folder / "trace.json", folder / "derivations.txt", folder / "cache"
    trace.write_text("[]")
    marks.write_text("")
    entries = set(cache.glob("*/*"))
    environment = os.environ | {"YEARCLASS_CACHE": str(cache), "NUMBA_CHROME_TRACE": str(trace)}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{shlex.join(arguments[2:])} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
    passes = [event["name"] for event in json.loads(trace.read_text()) if event["ph"] == "B"]
    compiled = sum(name.startswith("native_lowering") for name in passes)
    return Outcome(seconds, done.stdout, compiled, len(marks.read_text()), len(set(cache.glob("*/*")) - entries))


def write_tables(folder: Path) -> None:
    random = np.random.default_rng(1)
    stock = random.uniform(10, 200, 30)
    recruits = 4 * stock / (1 + 0.02 * stock) * random.lognormal(0, 0.3, (2, 30))
    columns = np.column_stack([stock, *recruits])
    np.savetxt(folder / "stock.csv", columns, "%.2f", ",", header="spawners,first,second", comments="")
    (folder / "trials.csv").write_bytes(TRIALS.read_bytes())


def help_row(folder: Path) -> Row:
    turns = [
        (python("-c", WATCHED, "--help", folder=folder).seconds, python("-c", "import numpy", folder=folder).seconds)
        for _ in range(10)
    ]
    ours, numpy = np.min(turns, axis=0)
    return Row("`--help`", duration(ours), f"`import numpy`: {duration(numpy)}", ours / numpy, at_most=2)


def command_row(title: str, options: str, other_numbers: str, folder: Path) -> Row:
    arguments = ["-c", WATCHED, *shlex.split(f"{title} {options}")]
    write_tables(folder)
    cold, *warm = (python(*arguments, folder=folder) for _ in range(3))
    other = python(*arguments, *shlex.split(other_numbers), folder=folder)
    same = all(run.output == cold.output for run in warm)
    evidence = f"{'same' if same else 'other'} output when warm; cold: {cold}"
    afresh = other.compiled + other.derived + other.stored
    return Row(
        f"`{title}`",
        f"warm: {duration(min(run.seconds for run in warm))}",
        f"cold: {duration(cold.seconds)}",
        afresh,
        unit=" redone",
        at_most=0,
        agreement=Agreement(same, f"{evidence}; other numbers: {other}" if afresh else evidence),
    )


def run(small: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield help_row(Path(folder))
    for command in COMMANDS[:3] if small else COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            yield command_row(*command, Path(folder))
