"""The command ``yearclass reproduce``."""

import sys
from argparse import Namespace

from ..papers import reproduce
from .cluster import cluster
from .presenting import print_json
from .progress import progress_display


def run_reproduce(options: Namespace) -> int:
    """A miss is a finding, and leaves the status at 0. It is 1 if something could not be computed."""
    with cluster(options.scheduler) as executor, progress_display() as progress:
        result = reproduce(
            options.paper,
            out=options.out,
            seed=options.seed,
            quick=options.quick,
            workers=options.workers,
            executor=executor,
            progress=progress,
        )
    if options.json:
        print_json(result.to_dict())
    else:
        print(result)
        print(f"\nOpen {result.page}" if result.page else "\nAdd --out DIR for the page, figures and equations.")
    for failure in result.failures:
        print(f"yearclass: failed: {failure}", file=sys.stderr)
    return 1 if result.failures else 0
