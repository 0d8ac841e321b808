"""The one error and the one warning that users meet."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A model, file or option cannot be used. The message names the cause and the repair."""


class AccuracyWarning(UserWarning):
    """A result is less accurate than its method promises. The result carries its error estimate."""


def quoted(value: object) -> str:
    """A user's value as it appears in a message: on one line, and short."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # an integer of thousands of digits, or endless nesting
        return "a value too large to show"
    return text if len(text) <= 90 else f"{text[:86]}...{text[-1]}"


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    by_folded = {option.casefold(): option for option in names}
    nearest = get_close_matches(str(name).casefold()[:100], by_folded, n=1, cutoff=0.5)
    hint = f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    return f"unknown {what} {quoted(name)}; the choices are {', '.join(names)}.{hint}"


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Put the key at fault in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
