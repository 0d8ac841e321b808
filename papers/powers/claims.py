"""What the paper's text says of its figures. It gives no numbers for them."""

import math
from functools import partial

import numpy as np

from ...models.schools.results import TailExponent
from ..criteria import Between, Estimate, Finding, Near, Ordered, Shape
from ..jobs import Job
from ..paper import Claim
from .runs import (
    CONTESTS,
    FROM_SINGLES,
    KINDS,
    NO_SINGLES,
    PRESET,
    TAIL_TIMES,
    Course,
    Sizes,
    against_simulation,
    giant_time,
    simulated,
    sizes_simulated,
    sizes_solved,
    solved,
    tail,
)

QUANTITIES = {"fish": "R", "schools": "N", "mean_school_size": "k̄"}
_LAWS = ("a power law", "an exponential")
_FEWEST_SEEN = 10
_VISIBLE = "A gap of 1% is about the width of a printed line."


def _better_law(law: str, sizes: Sizes) -> Finding:
    """Straight lines through log P(k) at the last time, from the commonest size up."""
    shares, seen = sizes.shares[-1], sizes.counts[-1] * min(sizes.replicates, 1e3) >= _FEWEST_SEEN
    kept = seen & (np.arange(len(shares)) >= np.nanargmax(shares))
    axes = (np.log(sizes.centres[kept]), sizes.centres[kept])
    fits = {name: np.corrcoef(x, np.log(shares[kept]))[0, 1] ** 2 for name, x in zip(_LAWS, axes, strict=True)}
    words = ", ".join(f"{fit:.3f} for {name}" for name, fit in fits.items())
    return Finding(fits[law] == max(fits.values()), f"r² is {words}")


def _steady(course: Course) -> Finding:
    size, schools = course.series["mean_school_size"], course.series["schools"]
    holds = (np.diff(size) > 0).all() and (np.diff(schools) < 0).all()
    return Finding(bool(holds), f"k̄ goes from 1 to {size[-1]:.3f}, and N from {schools[0]:,.0f} to {schools[-1]:,.0f}")


def _singles_appear(sizes: Sizes) -> Finding:
    first, last = sizes.shares[[0, -1], 0]
    return Finding(first == 0 < last, f"P1 goes from {first:.2g} to {last:.2g}")


def _in_giant(course: Course) -> Estimate:
    share = course.final("largest_school") / course.final("fish")
    return Estimate(100 * share, error=100 * math.sqrt(share * (1 - share) / course.final("fish") / course.replicates))


def gap(key: str, courses: list[Course]) -> Estimate:
    """By what percentage the first course ends above the second."""
    tested, reference = courses
    error = reference.errors[key][-1] if reference.errors else 0
    return Estimate(100 * (tested.final(key) / reference.final(key) - 1), error=100 * error / reference.final(key))


def _size_of_gap(key: str, courses: list[Course]) -> float:
    return abs(gap(key, courses).value)


def _survival(courses: dict[str, Course]) -> dict[str, float]:
    return {kind: course.final("fish") / course.series["fish"][0] for kind, course in courses.items()}


def _exponents(tails: dict[float, TailExponent]) -> dict[str, Estimate]:
    return {f"t = {time}": Estimate(each.estimate, error=each.standard_error) for time, each in tails.items()}


_SIZES = [
    *(
        Claim(
            place=f"Figure {figure}",
            what="the law that school sizes approach",
            published=Shape(_LAWS[random], rule=f"{_LAWS[random]} fits better than {_LAWS[not random]}"),
            method=f"Lines through log P(k) of the {'solution' if figure < 3 else 'simulation'} at the last time "
            "drawn, from the commonest size up, against log k and against k.",
            needs=Job(sizes_solved if figure < 3 else sizes_simulated, figure),
            ours=partial(_better_law, _LAWS[random]),
            if_missed="The times are our choice. A tail is a true power law only as a giant school forms.",
        )
        for figure, random in ((1, False), (2, True), (3, False), (4, False), (5, True))
    ),
    Claim(
        place="Figure 1",
        what="schools before the giant school forms",
        published=Shape("k̄ rises and N falls", rule="at every one of 20 steps to t = 0.4"),
        method="The solution of the coagulation equations.",
        needs=Job(solved, PRESET),
        ours=_steady,
    ),
    Claim(
        place="Figure 1",
        what="the exponent γ of the tail",
        published=Ordered("evolves over time", falling=True, why="The direction is that of Eq. A3."),
        method="Maximum likelihood on the simulated schools of five fish or more.",
        needs={time: Job(tail, time) for time in TAIL_TIMES[::3]},
        ours=_exponents,
    ),
    Claim(
        place="Figure 1",
        what="fish in the giant school in the end",
        published=Between(low=99, words="all the fish", why="One stray fish in a hundred is allowed."),
        unit="%",
        method="The largest simulated school at t = 3, when a quarter of a percent of the fish are left.",
        needs=Job(simulated, PRESET._replace(until=3), 2),
        ours=_in_giant,
        if_missed="A giant school does form, but merging slows as fish die, so some never join it.",
    ),
    *(
        Claim(
            place="Results",
            what=f"the time at which the giant school forms, as {name} doubles",
            published=Ordered("it comes sooner", falling=True),
            method="The time at which the solution's Σk² diverges, from the settings of Fig. 1.",
            needs={f"{name} = {value:g}": Job(giant_time, PRESET._replace(**{key: value})) for value in values},  # type: ignore[arg-type]
            ours=dict,
        )
        for name, key, values in (("α", "alpha", (1e-6, 2e-6)), ("S", "stock", (10**6, 2 * 10**6)))
    ),
    *(
        Claim(
            place=f"Figure {figure}",
            what="single fish after an aggregated start",
            published=Shape(
                "none at first, and then some", rule="P1 is 0 at the first time drawn, and not at the last"
            ),
            method="The simulation.",
            needs=Job(sizes_simulated, figure),
            ours=_singles_appear,
        )
        for figure in (4, 5)
    ),
]

_EQ_10 = [Job(solved, FROM_SINGLES, "eq-10"), Job(solved, FROM_SINGLES)]
_EQ_10_METHOD = "Eq. 10 against the coagulation equations, at the end of our Fig. 7."

_EQUATIONS = [
    *(
        Claim(
            place="Figure 6",
            what=f"the gap in {symbol} between Eqs 3-5 and the simulation, with {setting.aggregation} merging",
            published=Between(low=-1, high=1, words="they match", why=_VISIBLE),
            unit="%",
            method="Numerical integration with P1 = 0, against the mean of the replicates at the last time.",
            needs=against_simulation(setting),
            ours=partial(gap, key),
        )
        for setting in NO_SINGLES
        for key, symbol in QUANTITIES.items()
        if key != "mean_school_size"
    ),
    Claim(
        place="Figure 7",
        what="the error of Eq. 10 in R",
        published=Between(high=5, words="may be useful", why="That is small beside the scatter of real recruitment."),
        unit="%",
        method=_EQ_10_METHOD,
        needs=_EQ_10,
        ours=partial(_size_of_gap, "fish"),
    ),
    *(
        Claim(
            place="Figure 7",
            what=f"the error of Eq. 10 in {QUANTITIES[key]}",
            published=Between(low=1, words="biased", why=_VISIBLE),
            unit="%",
            method=_EQ_10_METHOD,
            needs=_EQ_10,
            ours=partial(_size_of_gap, key),
            if_missed="The bias is there, but its size depends on the settings, which are our choice.",
        )
        for key in ("schools", "mean_school_size")
    ),
]

_SURVIVAL = [
    *(
        Claim(
            place=f"Figure 8{panel}",
            what=f"survival under mortality {setting.mortality}, from the {setting.start} start",
            published=Ordered(
                f"{'better' if setting.mortality == 'dN' else 'poorer'} with preferential merging",
                falling=setting.mortality == "dN",
            ),
            method="The share alive in the two solutions, at the last time drawn.",
            needs={kind: Job(solved, setting._replace(aggregation=kind)) for kind in KINDS},
            ours=_survival,
        )
        for panel, setting in CONTESTS.items()
    ),
    *(
        Claim(
            place="Results",
            what=f"the gain in survival from preferential merging, under mortality {mortality}",
            published=Near(0, within=1e-4, why="The paper finds them equal; this allows for the solvers' error."),
            unit="%",
            method="The two solutions, with the other settings of our Fig. 8B.",
            needs=[
                Job(solved, CONTESTS["B"]._replace(mortality=mortality, aggregation=kind, until=until))
                for kind in KINDS
            ],
            ours=partial(gap, "fish"),
            basis="input",
        )
        for mortality, until in (("di", 1e-4), ("dR", 3e-7))
    ),
]

CLAIMS = [*_SIZES, *_EQUATIONS, *_SURVIVAL]
