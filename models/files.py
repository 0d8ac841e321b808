"""Models from presets, files and stored results."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar

from . import checks
from .arrays import Json
from .cohort.model import Cohort
from .deangelis.model import DeAngelis
from .errors import InputError, blaming, quoted, unknown
from .fulford.model import Fulford
from .larval.constants import flattened
from .larval.model import Larval
from .letcher.model import Letcher
from .overrides import check_new_parameters, with_overrides
from .recruitment.model import Recruitment
from .results import FORMAT
from .schools.model import Schools
from .text import read_json, read_text, valid_toml

Model = Cohort | Schools | Recruitment | Larval
Source = str | os.PathLike[str] | Mapping[str, Any] | Model
Checked = TypeVar("Checked")

KINDS: dict[str, type[Model]] = {
    kind.kind: kind for kind in (Cohort, Schools, Recruitment, Letcher, DeAngelis, Fulford)
}


def presets() -> dict[str, str]:
    """The text of each preset's file, by name."""
    files = sorted((resources.files(__package__) / "presets").iterdir(), key=lambda file: Path(file.name).stem)
    return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in files if file.name.endswith(".toml")}


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> Model:
    """A checked model.

    Parameters
    ----------
    source
        A preset's name; the path of a model file or of a stored JSON result; the keys of either as a
        mapping; or a model.
    overrides
        Keys and parameters to change, as with ``--set``: ``{"clock": "continuous", "v.mean": 0.6}``.

    Raises
    ------
    InputError
        With the key at fault and the repair.
    """
    entries = _entries(source)
    if "kind" not in entries and isinstance(entries.get("model"), Mapping):
        _check_format(entries)
        entries = entries["model"]
    _check_format(entries)
    if "kind" not in entries:
        raise InputError(f"the key 'kind' is missing; start the file with it, as one of {', '.join(KINDS)}")
    kind = KINDS[checks.choice("kind", entries["kind"], KINDS)]
    if issubclass(kind, Larval):
        flat = flattened(entries) | flattened(checks.table("overrides", overrides or {}))
        checks.choice("kind", flat.pop("kind", None), [kind.kind])
        _check_format({"format": flat.pop("format", FORMAT)})
        return kind._from_keys(flat)
    keys = [*checks.keys_of(kind), "kind", "format"]
    changed = with_overrides(entries, checks.table("overrides", overrides or {}), keys)
    checks.choice("kind", changed["kind"], [kind.kind])
    _check_format(changed)
    old, new = (checks.table("parameters", table.get("parameters", {})) for table in (entries, changed))
    _check_placement(changed, new, keys)
    check_new_parameters(old, new, changed, keys)
    model = checks.build(kind, changed, also=["kind", "format"])
    if isinstance(model, Cohort | Recruitment):
        _check_placement(changed, new, keys, model.names_used)
    return model


def checked_model(model: Checked) -> Checked:
    """`model`, if it is one."""
    if not isinstance(model, Model):
        raise InputError(f"{quoted(model)} is not a model; get one from yearclass.models.load(...)")
    return model


def source_text(source: str | os.PathLike[str]) -> str:
    """The text of a preset or a file. A preset wins over a file of the same name; ``./name`` is the file."""
    known = presets()
    if isinstance(source, str) and source in known:
        return known[source]
    name = os.fspath(source)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"there is no file {quoted(name)}; check the path, or use {', '.join(known)}")
        raise InputError(f"{unknown('preset', name, known)} Or give the path of a model file.")
    with blaming(name):
        return read_text(path)


def is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def _entries(source: Source) -> Json:
    if isinstance(source, Model):
        return source.to_dict()
    if isinstance(source, Mapping):
        return dict(checks.table("a model", source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"cannot load {quoted(source)}; give a preset's name, a path or a mapping")
    text = source_text(source)
    with blaming(os.fspath(source)):
        return read_json(text) if is_json(text) else valid_toml(text)[1]


def _check_format(entries: Mapping[str, Any]) -> None:
    version = checks.whole("format", entries.get("format", FORMAT), low=1)
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this release reads ({FORMAT}); upgrade yearclass")


def _check_placement(
    entries: Json, parameters: Mapping[str, Any], keys: list[str], used: frozenset[str] | None = None
) -> None:
    """In TOML a line added at the end of a file lands under [parameters], where it would be ignored."""
    for name, value in parameters.items():
        unused = isinstance(value, str) if used is None else name not in used
        if name in keys and unused:
            clash = "remove one of the two" if name in entries else "move it above [parameters]"
            raise InputError(f"parameters: {name} is a key of the model; {clash}")
