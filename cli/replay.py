"""The command that repeats a run."""

import shlex
from argparse import Namespace

from .arguments import _build

_PLACE_OF_WORK = ("workers", "scheduler")


def command_line(options: Namespace, *, seed: int | None) -> str:
    """The options as a shell command, with the seed that was drawn. Where the work ran changes no number."""
    values = {key: value for key, value in vars(options).items() if key not in _PLACE_OF_WORK} | {"seed": seed}
    words = ["yearclass", options.command]
    for action in _build()[1][options.command]._actions:
        value = values.get(action.dest)
        if value is None or value == action.default:
            continue
        flag = action.option_strings[-1:]
        if action.nargs == 0:
            words += flag
            continue
        for text in map(str, value if isinstance(value, list) else [value]):
            words += ["=".join([*flag, text])] if text.startswith("-") else [*flag, text]
    return shlex.join(words)
