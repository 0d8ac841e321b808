"""Derivations, remembered as JSON in this process and on disk.

A derivation is in symbols, but the numbers steer it: their signs, and the order of the points at which a formula
switches. So it is filed under the formulas and the signs (its *family*), and then under the order (its *layout*).
It is used again only where both are the same, and the caller still checks it against numerical integration.
"""

import json
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from ..models import cache
from ..models.arrays import Json
from . import time_limit
from .time_limit import Ending

Scope = Literal["all", "some", "own"]
"""The numbers with this family and layout that give the same result: all; those for which it passes its check,
because one of several roots was chosen; or only the model's own."""

_SECTION = "derivations"
_MOST_IN_PROCESS = 512
_known: dict[str, Json] = {}
_deriving = threading.Lock()  # the threads of a study would otherwise all derive the same thing


def recall(key: str) -> Json | None:
    found = _known.get(key)
    if found is None and (content := cache.fetch(_SECTION, key)):
        found = _keep(key, json.loads(content))
    return found


def remember(key: str, content: Json) -> Json:
    """Returns `content` as `recall` will, so that a first run and a second work from the same thing."""
    text = json.dumps(content)
    cache.store(_SECTION, key, text.encode())
    return _keep(key, json.loads(text))


def _keep(key: str, content: Json) -> Json:
    if len(_known) >= _MOST_IN_PROCESS:
        _known.clear()
    _known[key] = content
    return content


def finding(scope: Scope = "all", switches: Json | None = None, **content: Any) -> Json:
    """What symbolic work yields. `switches` is what `Inquiry.layout` needs."""
    return {"scope": scope, "switches": switches or {}, **content}


@dataclass(frozen=True)
class Inquiry:
    """A piece of symbolic work on a `problem`.

    `work` names a generator of ever fuller findings, as "module:function" within this package. By name, so that
    only the process that does the work imports SymPy.
    """

    work: str
    seconds: float
    problem: object
    family: str
    layout: Callable[[Json], object] = repr

    def findings(self) -> Iterator[Json]:
        """Those shared with other numbers; then, if they are turned down and it may differ, the problem's own.

        There is none if the work yields nothing in time.
        """
        shared = self._shared()
        if not shared:
            with _deriving:
                shared = self._shared()
                own = None if shared else self._own()
        if shared:
            yield from shared
            if shared[0]["scope"] == "all":
                return
            own = self._own()
        if own and own not in shared:
            yield own

    def _key(self, *parts: object) -> str:
        return repr((self.work, self.seconds, self.family, *parts))

    def _shared(self) -> list[Json]:
        """One finding, or one for each root that has been chosen so far."""
        switches = recall(self._key("switches"))
        entry = None if switches is None else recall(self._key("layout", switches, self.layout(switches)))
        return list(entry["findings"]) if entry else []

    def _own(self) -> Json | None:
        key = self._key("own", self.problem)
        known = recall(key)
        if known is not None:
            return known
        found, ending = time_limit.last_result(self.seconds, _start, self.work, self.problem)
        if found is None or ending == Ending.INTERRUPTED:
            return found
        found, shared = remember(key, found), self._shared()
        new_root = "form" in found and all(found["form"] != other.get("form") for other in shared)
        if found["scope"] != "own" and ending != Ending.STUCK_IN_NUMBERS and (new_root or not shared):
            switches = found["switches"]
            remember(self._key("layout", switches, self.layout(switches)), {"findings": [*shared, found]})
            remember(self._key("switches"), switches)
        return found


def _start(work: str, problem: object) -> Iterator[Json]:
    module, name = work.split(":")
    yield from getattr(import_module(f".{module}", __package__), name)(problem)
