"""What each command does. Each returns its exit status, and imports only what it needs."""

from argparse import Namespace
from collections.abc import Callable

from ..models import InputError, load
from ..models.files import presets
from ..models.results import document, versions
from ..models.tables import text_table
from . import text
from .cluster import cluster
from .presenting import model_of, present, print_json
from .progress import progress_display


def _models(options: Namespace) -> int:
    models = {name: load(name) for name in presets()}
    rows = [{"name": name, "kind": model.kind, "title": model.title} for name, model in models.items()]
    if options.json:
        print_json({**versions(), "models": rows})
    else:
        print(text_table(list(rows[0]), [list(row.values()) for row in rows], left=3))
    return 0


def _show(options: Namespace) -> int:
    from ..models.editing import model_text

    model = model_of(options)
    if options.json:
        print_json(document(model))
    else:
        print(model_text(options.model, model), end="")
    return 0


def _derive(options: Namespace) -> int:
    from ..analytic import derive

    derivation = derive(model_of(options))
    if options.json:
        print_json(derivation.to_dict())
    else:
        print(derivation.to_latex() if options.latex else derivation)
    return 0


def _solve(options: Namespace) -> int:
    from ..analytic import solve, time_to_size

    model = model_of(options)
    if options.reach is None:
        with progress_display():
            solution = solve(model, method=options.method)
        present(options, solution, lambda: text.solution(solution))
        return 0
    if options.plot or options.csv or options.method:
        raise InputError("--reach gives two numbers, so it takes no --plot, --csv or --method; run those apart")
    passage = time_to_size(model, options.reach)
    if options.json:
        print_json(passage.to_dict())
    else:
        print(passage.message)
    return 0


def _simulate(options: Namespace) -> int:
    from ..stochastic import simulate

    model = model_of(options)
    with cluster(options.scheduler) as executor, progress_display() as progress:
        simulation = simulate(
            model,
            seed=options.seed,
            replicates=options.replicates,
            workers=options.workers,
            executor=executor,
            progress=progress,
        )
    present(options, simulation, lambda: text.simulation(simulation))
    return 0


def _validate(options: Namespace) -> int:
    from ..validation import validate

    model = model_of(options)
    claim, *others = options.claim or [None]
    if others:
        raise InputError("--claim is given more than once; test one claim in each run")
    shared = {
        name: getattr(options, name) for name in ("seed", "replicates", "workers", "tolerance", "budget", "method")
    }
    with cluster(options.scheduler) as executor, progress_display() as progress:
        report = validate(model, claim=claim, executor=executor, progress=progress, **shared)
    present(options, report, lambda: text.report(report))
    return 0 if report.verdict == "agrees" else 1


def _fit(options: Namespace) -> int:
    from .fit import run_fit

    return run_fit(options)


def _fit_capture(options: Namespace) -> int:
    from .capture import run_capture

    return run_capture(options)


def _sweep(options: Namespace) -> int:
    from .studies import run_sweep

    return run_sweep(options)


def _sensitivity(options: Namespace) -> int:
    from .studies import run_sensitivity

    return run_sensitivity(options)


def _reproduce(options: Namespace) -> int:
    from .reproduce import run_reproduce

    return run_reproduce(options)


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "models": _models,
    "show": _show,
    "derive": _derive,
    "solve": _solve,
    "simulate": _simulate,
    "validate": _validate,
    "fit": _fit,
    "fit-capture": _fit_capture,
    "sweep": _sweep,
    "sensitivity": _sensitivity,
    "reproduce": _reproduce,
}
