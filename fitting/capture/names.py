"""What the name of a column of trials says that it holds."""

from ..tables.names import Meaning, words
from ..tables.request import Subject

_PREDATOR = {"predator", "predators", "pred"}
_LARVA = {"larva", "larvae", "larval", "prey"}
_LENGTH = {"length", "lengths", "len", "size", "tl", "sl", "fl"}
_STRIKES = {"strike", "strikes", "attack", "attacks", "attempt", "attempts"}
_CAPTURES = {"capture", "captures", "captured", "caught", "eaten", "successes", "successful"}
_OTHER = {
    *("log", "ln", "sd", "se", "cv", "min", "max", "id", "weight", "mass", "age", "density", "gape"),
    *("unsuccessful", "failed", "missed", "not", "rate", "pct", "percent", "prop", "proportion", "probability"),
}
_SHARES = {"success", "efficiency", "per", "ratio", "fraction"}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4, "inches": 25.4}


def trial_meaning(name: str) -> Meaning | None:
    said = set(words(name))
    if "%" in name or said & _OTHER:
        return None
    if said & (_STRIKES | _CAPTURES):
        is_share = "/" in name or said & _SHARES
        return None if is_share else Meaning("captures" if said & _CAPTURES else "strikes", True)
    if said & {"ratio", "ppsr"} or said == {"r"}:
        return Meaning("ratio", said != {"r"})
    if said & _PREDATOR and said & _LARVA:
        return None
    if said & (_LENGTH | set(_MILLIMETRES)) and said & (_PREDATOR | _LARVA):
        return Meaning("predator_length" if said & _PREDATOR else "larval_length", True)
    if not said & _LARVA and ("species" in said or (said and said <= _PREDATOR)):
        return Meaning("species", "species" in said)
    return None


def millimetres_in(name: str) -> float | None:
    """The size of the unit of length that a name states, if it states one."""
    said = words(name)
    return 25.4 if said[-1:] == ("in",) else next((_MILLIMETRES[word] for word in said if word in _MILLIMETRES), None)


TRIALS = Subject(("strikes", "captures"), trial_meaning)
