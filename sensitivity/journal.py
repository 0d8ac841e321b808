"""The finished points of a sweep, kept in a file so that an interrupted sweep can go on.

Each line is a checksum and a JSON value. The first says what is being run, and each later one holds a point. Lines
are only ever added, so a crash can spoil none but the last, and a spoilt line only means that its point is run again.
"""

import json
import zlib
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__
from ..models import InputError
from ..models.arrays import Json
from ..models.errors import quoted
from ..models.files import Model
from ..models.outcomes import Outcome
from ..models.output import check_writable, replacing
from .runs import Answer, Point


def identity(model: Model, simulate: bool, replicates: int | None) -> Json:
    """All that a point's numbers depend on, apart from its own values and the seed."""
    release = {"yearclass": __version__} | {name: version(name) for name in ("numba", "numpy", "scipy")}
    return {"release": release, "model": model.to_dict(), "simulate": simulate, "replicates": replicates}


class Journal:
    """The points in the file at `path`, which need not exist. `seed` is theirs, or else the one given."""

    def __init__(self, path: Path, study: Json, seed: int | None) -> None:
        check_writable(path)
        self.path, self.seed = path, seed
        self._study = study
        self._answers: dict[str, Answer] = {}
        self._started = path.exists() and (not path.is_file() or path.stat().st_size > 0)
        if self._started:
            try:
                self._read()
            except OSError as error:
                raise self._refusal(f"cannot be read ({error.strerror})") from None

    def get(self, point: Point) -> Answer | None:
        return self._answers.get(_name(point))

    def add(self, point: Point, answer: Answer, seed: int | None) -> None:
        if not self._started:
            with replacing(self.path) as draft:
                draft.write_bytes(_line({**self._study, "seed": seed}))
            self._started = True
        try:
            with self.path.open("ab") as file:
                # The line break comes first, so that a line never continues one that was cut short.
                file.write(b"\n" + _line([_name(point), answer.outcomes, answer.warning]))
        except OSError as error:
            raise InputError(
                f"cannot write {quoted(str(self.path))} ({error.strerror}); repair that, and run again"
            ) from None

    def _read(self) -> None:
        if not self.path.is_file():
            raise self._refusal("is not a file")
        with self.path.open("rb") as file:
            header = _value(file.readline(10**8))
            if not isinstance(header, dict):
                raise self._refusal("does not hold the points of a sweep")
            wanted = self._study if self.seed is None else {**self._study, "seed": self.seed}
            for key, value in wanted.items():
                if _name(header.get(key)) != _name(value):
                    what = key if key in ("release", "model", "seed") else f"setting of {key}"
                    raise self._refusal(f"holds points of another {what}")
            self.seed = header["seed"]
            for record in map(_value, file):
                if isinstance(record, list):
                    name, outcomes, warning = record
                    self._answers[name] = Answer({key: Outcome(*pair) for key, pair in outcomes.items()}, warning)

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"cannot resume from {quoted(str(self.path))}, which {reason}; remove it, or name another file"
        )


def _name(value: object) -> str:
    return json.dumps(value, sort_keys=True)


def _line(value: object) -> bytes:
    text = json.dumps(value).encode()
    return b"%08x %s" % (zlib.crc32(text), text)


def _value(line: bytes) -> Any:
    """None for a line that is not whole."""
    checksum, _, text = line.rstrip().partition(b" ")
    with suppress(ValueError):
        if int(checksum, 16) == zlib.crc32(text):
            return json.loads(text)
    return None
