"""``yearclass sweep`` and ``yearclass sensitivity``."""

import hashlib
import json
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..models.files import Model
from ..sensitivity import sensitivity, sweep
from ..sensitivity.journal import identity
from .cluster import cluster
from .presenting import model_of, present
from .progress import progress_display
from .study_values import spreads, sweep_values, varied_keys


def run_sweep(options: Namespace) -> int:
    model, vary = model_of(options), sweep_values(options.vary)
    journal = options.resume or _hidden_journal(options, model, vary)
    if journal and os.path.isfile(journal):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        _say(f"looking for finished points in {journal}")
    try:
        with cluster(options.scheduler) as executor, progress_display() as progress:
            result = sweep(model, vary, resume=journal, executor=executor, progress=progress, **_shared(options))
    except KeyboardInterrupt:
        if journal and journal.exists():
            _say(f"the finished points are in {journal}; the same command goes on from there")
        raise
    if failed := sum(map(bool, result.problems)):
        _say(f"warning: {failed:,} of {len(result.problems):,} points failed, and are marked with the reason")
    present(options, result, result.__str__)
    if journal and not options.resume:
        journal.unlink(missing_ok=True)
    return 0


def run_sensitivity(options: Namespace) -> int:
    model = model_of(options)
    design = {name: getattr(options, name) for name in ("method", "samples", "outcome")} | spreads(options.spread)
    vary = varied_keys(options.vary) if options.vary else None
    with cluster(options.scheduler) as executor, progress_display() as progress:
        result = sensitivity(model, vary=vary, executor=executor, progress=progress, **design, **_shared(options))
    present(options, result, result.__str__)
    return 0


def _shared(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("simulate", "replicates", "seed", "workers")}


def _say(message: str) -> None:
    print(f"yearclass: {message}", file=sys.stderr)


def _hidden_journal(options: Namespace, model: Model, vary: dict[str, list[Any]]) -> Path | None:
    """A file that only this very sweep finds, beside the table or else here. None if neither place can be written."""
    study = [identity(model, options.simulate, options.replicates), vary, options.seed]
    name = hashlib.sha256(json.dumps(study, default=str).encode()).hexdigest()[:16]
    beside = options.csv and (options.csv.is_file() or not options.csv.exists())  # not beside a pipe or a device
    folders = [options.csv.parent, Path()] if beside else [Path()]
    return next((folder / f".yearclass-sweep-{name}" for folder in folders if os.access(folder, os.W_OK)), None)
