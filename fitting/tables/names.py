"""What a column's name says that it holds."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_USUAL = {
    "stock": _set("stock spawner spawners spawning spawn escapement escapements esc ssb ssn"),
    "recruits": _set("recruit recruits recruitment return returns rec recs recr"),
}
_LESS_USUAL = {
    "stock": _set("adult adults parent parents parental egg eggs fecundity redds"),
    "recruits": _set("yoy juvenile juveniles smolt smolts fry progeny offspring"),
}
_LETTERS = {"s": "stock", "r": "recruits", "by": "year"}
_YEAR = _set("year years yr yrclass yearclass broodyear broodyr cohort jahr annee ano anno ar aar jaar vuosi")
_UNITS = _set("t kt kg g tonnes tons thousands millions billions n obs")
_DERIVED = _set(
    "log ln lg sqrt se sd cv var variance std stdev err error ci low lo lower lwr high hi upper upr min max lcl ucl "
    "pred predicted fit fitted expected resid residual residuals dev devs deviation deviations anomaly ratio rate "
    "pct percent prop proportion fraction id code name key no flag type unit units goal target msy lim trigger pa "
    "date day timing weight length temp temperature mortality survival area region site method source"
)
_LOGARITHM = _set("log ln lg")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NOT_THE_YEAR = re.compile(r"\b(?:per|of|of the) (?:year|yr)\b|\b(?:years?|yr) olds?\b")


class Meaning(NamedTuple):
    role: str
    usual: bool


def words(name: str) -> tuple[str, ...]:
    """The words and numbers of a name, without case, accents or punctuation."""
    letters = "".join(sign for sign in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(sign))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", letters)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    """The role (stock, recruits or year) that a name suggests, if it suggests just one."""
    every = words(name)
    if "%" in name or _DERIVED.intersection(every) - _counting(every):
        return None
    if "age" in every and not any(word.isdigit() for word in every):
        return None
    main = " ".join(words(_BRACKETS.sub(" ", name[:200]).replace("/", " per ")) or every)
    said = _NOT_THE_YEAR.sub("", re.sub(r"young of (?:the )?year", "yoy", main)).split()
    if _YEAR.intersection(said):
        return Meaning("year", True)
    for vocabulary in (_USUAL, _LESS_USUAL):
        roles = [role for role, known in vocabulary.items() if known.intersection(said)]
        if len(roles) > 1 or (roles and _is_ratio(said)):
            return None
        if roles:
            return Meaning(roles[0], vocabulary is _USUAL)
    bare = [word for word in said if word not in _UNITS and not word.isdigit()]
    return Meaning(_LETTERS[bare[0]], False) if len(bare) == 1 and bare[0] in _LETTERS else None


def age_in(name: str) -> int | None:
    """3 for a name such as age3 or "Age 3 (millions)"."""
    found = re.fullmatch(r"age ([0-9]{1,2})", " ".join(words(_BRACKETS.sub(" ", name[:200]))))
    return int(found[1]) if found else None


def is_survivors(name: str) -> bool:
    """Whether the name is just that, with no day, stage or error beside it."""
    return words(_BRACKETS.sub(" ", name[:200])) == ("survivors",) and not _DERIVED.intersection(words(name))


def is_logarithm(name: str) -> bool:
    return bool(_LOGARITHM.intersection(words(name)))


def is_brood_year(name: str) -> bool:
    return bool(re.search(r"brood|class|cohort|^by$", " ".join(words(name))))


def _counting(said: tuple[str, ...]) -> set[str]:
    """The word "no" where it counts fish ("No. of spawners", "recruits (no.)") and does not number stocks."""
    return set() if "stock" in said else {"no"}


def _is_ratio(said: list[str]) -> bool:
    """Whether a name such as "eggs per recruit" divides one kind of fish by another."""
    _, per, divisor = " ".join(said).partition(" per ")
    fish = [*_USUAL.values(), *_LESS_USUAL.values(), {"female", "s", "r"}]
    return bool(per) and any(word in kind for word in divisor.split() for kind in fish)
