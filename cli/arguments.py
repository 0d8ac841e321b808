"""The commands and their flags. Nothing heavy is imported here, so that help is quick."""

import argparse
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

from .. import __version__


class UsageError(Exception):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see '{self.prog} --help'")


def count(text: str) -> int:
    """A whole number, also written as 1e8 or 10^8."""
    try:
        number = Decimal(text.replace("10^", "1e") if text.startswith("10^") else text)
        if number.is_finite() and number.adjusted() < 100 and number == number.to_integral_value():
            return int(number)
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text[:40]!r} is not a whole number")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace | None:
    """The options, or None if there is no command, in which case help has been printed."""
    parser, commands = _build()
    options, extra = parser.parse_known_args(arguments)
    if extra:
        own = commands.get(options.command, parser)
        own.error(f"unknown argument {extra[0]!r}{_hint(extra[0], own._option_string_actions)}")
    if options.command is None:
        parser.print_help()
        return None
    return options


def _hint(word: str, flags: Iterable[str]) -> str:
    if "=" in word and not word.startswith("-"):
        return f" (did you mean --set {word}?)"
    nearest = get_close_matches(word.partition("=")[0], list(flags), n=1)
    return f" (did you mean {nearest[0]}?)" if nearest else ""


def _build() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    # They import `count` from here.
    from .capture_arguments import add_capture_arguments
    from .fit_arguments import add_fit_arguments
    from .reproduce_arguments import add_reproduce_arguments
    from .study_arguments import add_sensitivity_arguments, add_sweep_arguments

    parser = _Parser(
        prog="yearclass",
        description="Solve a model of young fish, simulate it fish by fish, and see whether the two agree.",
        epilog="Start with: yearclass validate rice-1993. Exit status: 0 for success, "
        "1 for a verdict other than 'agrees', 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"yearclass {__version__}")
    group = parser.add_subparsers(dest="command", metavar="COMMAND")
    commands: dict[str, argparse.ArgumentParser] = {}

    def command(name: str, summary: str, *, model: bool = True, files: bool = False) -> argparse.ArgumentParser:
        own = commands[name] = group.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if model:
            own.add_argument("model", metavar="MODEL", help="a preset, a model file, or a stored JSON result")
            own.add_argument(
                "--set", action="append", default=[], metavar="KEY=VALUE",
                help="change a key or a parameter, as in v.mean=0.6; may repeat",
            )  # fmt: skip
        own.add_argument("--json", action="store_true", help="print one JSON object")
        if files:
            own.add_argument("--plot", type=Path, metavar="FILE", help="write a figure: .png, .svg or .pdf")
            own.add_argument("--csv", type=Path, metavar="FILE", help="write the table")
        return own

    def random(own: argparse.ArgumentParser, replicates: str) -> None:
        own.add_argument("--seed", type=count, metavar="N", help="by default one is drawn and reported")
        own.add_argument("--replicates", type=count, metavar="N", help=replicates)
        parallel(own)

    def parallel(own: argparse.ArgumentParser) -> argparse.ArgumentParser:
        own.add_argument("--workers", type=count, metavar="N", help="by default one for each core")
        own.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at tcp://HOST:PORT")
        return own

    command("models", "list the presets", model=False)
    command("show", "print a model as a file to edit")
    derive = command("derive", "derive the closed form, and check it by substitution")
    derive.add_argument("--latex", action="store_true", help="print LaTeX")
    solve = command("solve", "find the deterministic answer", files=True)
    solve.add_argument("--method", metavar="NAME", help="by default the simplest that is valid for the model")
    solve.add_argument("--reach", type=float, metavar="SIZE", help="give the time to this size, and survival to it")
    random(
        command("simulate", "simulate fish by fish", files=True),
        "by default 30, or fewer if each is large",
    )
    validate = command("validate", "solve, simulate, and say whether the two agree", files=True)
    random(validate, "by default a pilot run finds how many are needed")
    validate.add_argument("--claim", action="append", metavar="KEY=FORMULA", help="test your own formula instead")
    validate.add_argument(
        "--tolerance", type=float, default=0.01, metavar="X",
        help="the relative error that the run must be able to expose (default 0.01)",
    )  # fmt: skip
    validate.add_argument("--method", metavar="NAME", help="as for solve")
    validate.add_argument("--budget", type=count, metavar="N", help="the most fish to simulate, in all replicates")
    fit = command("fit", "fit stock-recruitment curves to a table", model=False, files=True)
    add_fit_arguments(parallel(fit))
    for own in (validate, fit):
        own.add_argument("--report", type=Path, metavar="FILE", help="write an HTML page")
    add_capture_arguments(command("fit-capture", "fit capture curves to trials", model=False, files=True))
    add_sweep_arguments(parallel(command("sweep", "vary one or two parameters", files=True)))
    add_sensitivity_arguments(parallel(command("sensitivity", "rank parameters by their effect", files=True)))
    add_reproduce_arguments(parallel(command("reproduce", "redo the papers' figures and numbers", model=False)))
    return parser, commands
