"""What each command does. Each returns its exit status, and imports only what it needs."""

import json
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models import InputError, load
from ..models.arrays import Json
from ..models.errors import blaming, quoted
from ..models.files import Model, presets
from ..models.output import check_writable, replacing
from ..models.results import document, versions
from ..models.tables import text_table
from ..models.text import read_value
from . import text
from .progress import progress_display

if TYPE_CHECKING:
    from ..models.kinds import Result
    from ..validation import Report


def _overrides(options: Namespace) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for setting in options.set:
        key, sign, value = (part.strip() for part in setting.partition("="))
        if not (sign and value):
            raise InputError(f"--set {quoted(setting)} has no value; write KEY=VALUE, as in theta=0.3")
        overrides.pop(key, None)  # a repeated key takes effect where it stands last
        with blaming(f"--set {key}"):
            overrides[key] = read_value(value)
    return overrides


def _model(options: Namespace) -> Model:
    """The model, once it is known that the outputs can be written."""
    model = load(options.model, _overrides(options))
    plot, csv = getattr(options, "plot", None), getattr(options, "csv", None)
    if plot:
        from ..figures.style import figure_format

        figure_format(plot)
    if csv:
        check_writable(csv)
        if csv.resolve() in (Path(options.model).resolve(), plot and plot.resolve()):
            raise InputError(f"--csv would overwrite {quoted(str(csv))}, which this run uses; choose another name")
    return model


def _print_json(entries: Json) -> None:
    print(json.dumps(entries, allow_nan=False))


def _present(options: Namespace, result: "Result | Report", words: Callable[[], str]) -> None:
    """Print first, so that a file that cannot be written does not cost the result."""
    if options.json:
        _print_json(result.to_dict())
    else:
        print(words())
    if options.csv:
        with replacing(options.csv) as draft:
            result.to_frame().to_csv(draft, index=False)
    if options.plot:
        import matplotlib as mpl

        mpl.use("agg")
        from matplotlib import pyplot

        from ..figures import plot
        from ..figures.style import save

        figure = plot(result)
        save(figure, options.plot)
        pyplot.close(figure)


def _models(options: Namespace) -> int:
    models = {name: load(name) for name in presets()}
    rows = [{"name": name, "kind": model.kind, "title": model.title} for name, model in models.items()]
    if options.json:
        _print_json({**versions(), "models": rows})
    else:
        print(text_table(list(rows[0]), [list(row.values()) for row in rows], left=3))
    return 0


def _show(options: Namespace) -> int:
    from ..models.editing import model_text

    model = _model(options)
    if options.json:
        _print_json(document(model))
    else:
        print(model_text(options.model, model), end="")
    return 0


def _derive(options: Namespace) -> int:
    from ..analytic import derive

    derivation = derive(_model(options))
    if options.json:
        _print_json(derivation.to_dict())
    else:
        print(derivation.to_latex() if options.latex else derivation)
    return 0


def _solve(options: Namespace) -> int:
    from ..analytic import solve, time_to_size

    model = _model(options)
    if options.reach is None:
        with progress_display():
            solution = solve(model, method=options.method)
        _present(options, solution, lambda: text.solution(solution))
        return 0
    if options.plot or options.csv or options.method:
        raise InputError("--reach gives two numbers, so it takes no --plot, --csv or --method; run those apart")
    passage = time_to_size(model, options.reach)
    if options.json:
        _print_json(passage.to_dict())
    else:
        print(passage.message)
    return 0


def _simulate(options: Namespace) -> int:
    from ..stochastic import simulate

    model = _model(options)
    with progress_display() as progress:
        simulation = simulate(
            model,
            seed=options.seed,
            replicates=options.replicates,
            workers=options.workers,
            progress=progress,
        )
    _present(options, simulation, lambda: text.simulation(simulation))
    return 0


def _validate(options: Namespace) -> int:
    from ..validation import validate

    model = _model(options)
    claim, *others = options.claim or [None]
    if others:
        raise InputError("--claim is given more than once; test one claim in each run")
    shared = {
        name: getattr(options, name) for name in ("seed", "replicates", "workers", "tolerance", "budget", "method")
    }
    with progress_display() as progress:
        report = validate(model, claim=claim, progress=progress, **shared)
    _present(options, report, lambda: text.report(report))
    return 0 if report.verdict == "agrees" else 1


def _fit(options: Namespace) -> int:
    from .fit import run_fit

    return run_fit(options)


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "models": _models,
    "show": _show,
    "derive": _derive,
    "solve": _solve,
    "simulate": _simulate,
    "validate": _validate,
    "fit": _fit,
}
