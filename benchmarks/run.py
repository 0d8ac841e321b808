"""Time yearclass beside its peers, and print the table in Markdown.

The exit status is 1 if a job fails or its answers differ from the peer's. A missed target is only reported.
"""

import argparse
import importlib
import os
import platform
import subprocess
import sys
import time
from contextlib import redirect_stdout, suppress
from importlib import metadata
from pathlib import Path

from harness import HEADINGS

HERE = Path(__file__).resolve().parent
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
DIFFERING = 3  # the exit status of a job whose answers differ from the peer's
LONGEST_SECONDS = 900  # a job that takes longer has hung
FIRST = ("schools", "rice", "density", "bootstrap", "stocks", "larval", "prompt", "scale")  # the manual's order


def main() -> int:
    known = [*FIRST, *sorted({path.stem for path in (HERE / "jobs").glob("[!_]*.py")} - set(FIRST))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(known)} (default: all)")
    parser.add_argument("--small", action="store_true", help="small sizes, to try a job; the targets are not for them")
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    for name in options.jobs:
        if name not in known:
            parser.error(f"there is no job {name!r}; the jobs are {', '.join(known)}")
    if options.inside:
        return run_here(options.jobs[0], options.small)

    print(f"{hardware()}\n\n{software()}\n")
    if options.small:
        print("Small sizes: the targets are set for the full ones.\n")
    print_line(HEADINGS)
    print_line(["---"] * len(HEADINGS))
    sound, seconds = True, {}
    for name in options.jobs or known:
        start = time.monotonic()
        sound &= run_apart(name, options.small)
        seconds[name] = time.monotonic() - start
    each = ", ".join(f"{name} {taken:.0f}" for name, taken in seconds.items())
    print(f"\nThe run took {sum(seconds.values()):.0f} s: {each}.")
    return 0 if sound else 1


def run_apart(name: str, small: bool) -> bool:
    """Run a job in a new process, so that it can neither slow nor crash the next."""
    command = [sys.executable, __file__, "--inside", name, *["--small"] * small]
    try:
        status = subprocess.run(command, env=os.environ | ONE_THREAD, check=False, timeout=LONGEST_SECONDS).returncode
    except subprocess.TimeoutExpired:
        print_line([name, "", "", "", "", "FAILED", f"stopped after {LONGEST_SECONDS} s"])
        return False
    if status not in (0, DIFFERING):
        print_line([name, "", "", "", "", "FAILED", f"exit status {status}"])
    return status == 0


def run_here(name: str, small: bool) -> int:
    table, status = sys.stdout, 0
    with redirect_stdout(sys.stderr):  # peers print
        job = importlib.import_module(f"jobs.{name}")
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-getattr(job, "CORES", 1) :])
        for row in job.run(small):
            with redirect_stdout(table):
                print_line(row.cells())
            if row.agreement and not row.agreement.holds:
                status = DIFFERING
    return status


def print_line(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    load = os.getloadavg()[0]
    return f"{processor}, {cores} cores, {memory:.0f} GiB, {platform.system()}; load {load:.1f} at the start."


def software() -> str:
    versions = [f"Python {platform.python_version()}"]
    for name in ["yearclass", "numpy", "scipy", "numba", *(HERE / "peers.txt").read_text().split()]:
        try:
            versions.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            versions.append(f"no {name}")
    return ", ".join(versions) + "."


if __name__ == "__main__":
    sys.exit(main())
