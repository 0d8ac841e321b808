"""Can the verdict be trusted? Count the planted mistakes that validate catches, and its false alarms.

The tables are in Markdown. The exit status is 1 if a mistake of the tolerance or more gets `agrees`, or if false alarms
are significantly more frequent than 1 in 1,000.
"""

import argparse
import sys
import time
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence

from planted import MISTAKES, Mistake
from scipy import stats
from sizes import size_of
from subjects import SEEDS, Subject
from yearclass.models import AccuracyWarning

VERDICTS = ("disagrees", "inconclusive", "agrees")
PROMISED_RATE = 1e-3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", metavar="MODEL", help="the start of a name, such as cohort (default: all)")
    parser.add_argument("--only", choices=["mistakes", "alarms"], help="run one half of the study")
    parser.add_argument("--seed", type=int, default=1, help="each run's seed comes from this and the run's name")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    for start in options.models:
        if not any(name.startswith(start) for name in SEEDS):
            parser.error(f"no model's name starts with {start!r}; the names are {', '.join(SEEDS)}")
    chosen = tuple(options.models) or ""
    mistakes = [mistake for mistake in MISTAKES if mistake.subject.name.startswith(chosen)]
    subjects = [entry for name, entry in SEEDS.items() if name.startswith(chosen)]

    warnings.simplefilter("ignore", AccuracyWarning)
    sound = True
    if options.only != "alarms":
        sound &= catch(mistakes, options.seed, options.workers)
    if options.only != "mistakes":
        sound &= count_alarms(subjects, options.seed, options.workers)
    print(f"The run took {time.process_time():.0f} s of CPU.")
    return 0 if sound else 1


def catch(mistakes: Sequence[Mistake], seed: int, workers: int) -> bool:
    """Whether no mistake of the tolerance or more got `agrees`."""
    heading("Model", "Tolerance", "Sort", "Mistake", "Final error", "Largest error", "Verdict", "CPU s")
    large, small = Counter[str](), Counter[str]()
    for mistake in mistakes:
        subject, start = mistake.subject, time.process_time()
        own_seed = next(seeds(seed, f"{subject.name} {mistake.what}", 1))
        report = subject.validate(own_seed, workers, **mistake.plant(subject))
        size = size_of(report.expected, subject.solution.columns())
        (large if size.largest >= subject.tolerance else small)[report.verdict] += 1
        errors = f"{size.final:.2%}", f"{size.largest:.2%} in {size.series}"
        seconds = f"{time.process_time() - start:.1f}"
        line(subject.name, f"{subject.tolerance:.0%}", mistake.sort, mistake.what, *errors, report.verdict, seconds)
    for counts, words in ((large, "of the tolerance or more"), (small, "below the tolerance")):
        caught, open_, missed = (counts[verdict] for verdict in VERDICTS)
        print(f"\n{counts.total()} mistakes {words}: {caught} caught, {open_} inconclusive, {missed} missed.")
    print()
    return not large["agrees"]


def count_alarms(subjects: Sequence[tuple[Subject, int]], seed: int, workers: int) -> bool:
    """Whether right solutions get `disagrees` no more often than promised."""
    heading("Right solution", "Tolerance", "Runs", *VERDICTS, "False alarms, 95% interval", "CPU s")
    total = Counter[str]()
    for subject, runs in subjects:
        start = time.process_time()
        reports = (subject.validate(own, workers, solution=subject.solution) for own in seeds(seed, subject.name, runs))
        counts = Counter(report.verdict for report in reports)
        line(subject.name, f"{subject.tolerance:.0%}", *alarm_cells(counts), f"{time.process_time() - start:.1f}")
        total.update(counts)
    line("all", "", *alarm_cells(total), "")
    print()
    return bool(stats.binomtest(total["disagrees"], total.total(), PROMISED_RATE, "greater").pvalue > 0.01)


def alarm_cells(counts: Counter[str]) -> list[str]:
    low, high = stats.binomtest(counts["disagrees"], counts.total()).proportion_ci()
    interval = f"{low:.2%} to {high:.2%}" if counts.total() > 1 else ""
    return [str(counts.total()), *(str(counts[verdict]) for verdict in VERDICTS), interval]


def seeds(seed: int, name: str, count: int) -> Iterator[int]:
    """A part of the study gets the same seeds as the whole."""
    return (zlib.crc32(f"{seed} {name} {number}".encode()) for number in range(count))


def heading(*titles: str) -> None:
    line(*titles)
    line(*["---"] * len(titles))


def line(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    sys.exit(main())
