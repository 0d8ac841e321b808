"""What the paper's text says of its figures. It gives no numbers for them."""

from functools import partial

import numpy as np

from ...models.arrays import Floats
from ..criteria import Between, Estimate, Finding, Ordered, Shape, within_noise
from ..jobs import Job
from ..paper import Claim
from .runs import (
    CONTESTS,
    FROM_SINGLES,
    KINDS,
    NO_SINGLES,
    PRESET,
    TAIL_TIMES,
    TIES,
    Course,
    Sizes,
    against_simulation,
    giant_time,
    scientific,
    simulated,
    sizes_simulated,
    sizes_solved,
    solved,
    tails_solved,
)

QUANTITIES = {"fish": "R", "schools": "N", "mean_school_size": "k̄"}
_LAWS = ("a power law", "an exponential")
_RESAMPLES = 200
_LARGEST_FIRST_SCHOOL = 979
_VISIBLE = "A gap of 1% is about the width of a printed line."


def _straightness(sizes: Sizes, counts: Floats, above: float) -> Floats:
    """For each law, r² of a line through log P(k), over the sizes `above` of which one run expects a school."""
    density = np.nan_to_num(counts) / np.diff(sizes.edges)
    kept = (counts >= 1) & (sizes.centres > above) & (sizes.centres >= sizes.centres[np.argmax(density)])
    if kept.sum() < 3:
        raise ValueError("too few sizes are left to tell the laws apart")
    axes = (np.log(sizes.centres[kept]), sizes.centres[kept])
    return np.array([np.corrcoef(x, np.log(density[kept]))[0, 1] ** 2 for x in axes])


def better_law(law: str, sizes: Sizes, above: float = 0) -> Finding:
    """At the last time. A simulation's noise is judged by drawing its counts again from the Poisson law."""
    counts, error = sizes.counts[-1], 0.0
    fits = _straightness(sizes, counts, above)
    if np.isfinite(runs := sizes.replicates):
        draws = np.random.default_rng(0).poisson(counts * runs, (_RESAMPLES, len(counts))) / runs
        error = float(np.std([np.diff(_straightness(sizes, draw, above)) for draw in draws]))
    words = ", ".join(f"{fit:.3f} for {name}" for name, fit in zip(_LAWS, fits, strict=True))
    return Finding(_LAWS[np.argmax(fits)] == law, f"r² is {words}", close=within_noise(fits[1] - fits[0], error))


def _steady(course: Course) -> Finding:
    size, schools = course.series["mean_school_size"], course.series["schools"]
    holds = (np.diff(size) > 0).all() and (np.diff(schools) < 0).all()
    return Finding(bool(holds), f"k̄ goes from 1 to {size[-1]:.3f}, and N from {schools[0]:,.0f} to {schools[-1]:,.0f}")


def _singles_appear(sizes: Sizes) -> Finding:
    first, last = sizes.shares[[0, -1], 0]
    return Finding(first == 0 < last, f"P1 goes from {first:.2g} to {last:.2g}")


def _in_giant(course: Course) -> Estimate:
    percent = 100 / course.final("fish")
    return Estimate(percent * course.final("largest_school"), error=percent * course.errors["largest_school"][-1])


def gap(key: str, courses: list[Course]) -> Estimate:
    """By what percentage the first course ends above the second."""
    tested, reference = courses
    error = float(np.linalg.norm([course.errors[key][-1] for course in courses if course.errors]))
    return Estimate(100 * (tested.final(key) / reference.final(key) - 1), error=100 * error / reference.final(key))


def _size_of_gap(key: str, courses: list[Course]) -> float:
    return abs(gap(key, courses).value)


def _survival(courses: dict[str, Course]) -> dict[str, float]:
    return {kind: course.final("fish") / course.series["fish"][0] for kind, course in courses.items()}


_SIZES = [
    *(
        Claim(
            place=f"Figure {figure}",
            what="the law that school sizes approach",
            published=Shape(_LAWS[random], rule=f"{_LAWS[random]} fits better than {_LAWS[not random]}"),
            method=f"Lines through log P(k) of the {'solution' if figure < 3 else 'simulation'} at the last time "
            "drawn, against log k and against k. They end at the largest size of which one run expects a school, and "
            f"start {'above the first schools' if figure == 3 else 'at the commonest size'}.",
            needs=Job(sizes_solved if figure < 3 else sizes_simulated, figure),
            ours=partial(better_law, _LAWS[random], above=_LARGEST_FIRST_SCHOOL * (figure == 3)),
            note="This only ranks the two laws, at a time of our choice. A tail is a true power law only as a giant "
            "school forms." * (not random),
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
        method="Maximum likelihood on the solution's schools of five fish or more.",
        needs=Job(tails_solved),
        ours=lambda exponents: {f"t = {time}": exponents[time] for time in TAIL_TIMES[::3]},
    ),
    Claim(
        place="Figure 1",
        what="fish in the giant school in the end",
        published=Between(low=99, words="all the fish", why="One stray fish in a hundred is allowed."),
        unit="%",
        method="The largest simulated school at t = 3, when a quarter of a percent of the fish are left.",
        needs=Job(simulated, PRESET._replace(until=3), 4),
        ours=_in_giant,
        if_missed="A giant school does form, but merging slows as fish die, so some never join it.",
    ),
    *(
        Claim(
            place="Results",
            what=f"the time at which the giant school forms, as {name} doubles",
            published=Ordered("it comes sooner", falling=True),
            method="The time at which the solution's Σk² diverges, from the settings of Fig. 1.",
            needs={f"{name} = {scientific(getattr(each, key))}": Job(giant_time, each) for each in (PRESET, doubled)},
            ours=dict,
        )
        for name, key, doubled in (
            ("α", "alpha", PRESET._replace(alpha=2e-6)),
            ("S", "stock", PRESET._replace(stock=2 * 10**6)),
        )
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
            what=f"the gain in survival from preferential merging, under mortality {setting.mortality}",
            published=Between(low=-1, high=1, words="none", why=_VISIBLE),
            unit="%",
            method=f"Simulations of both kinds of merging to t = {scientific(setting.until)}, with {setting}.",
            needs=[Job(simulated, setting._replace(aggregation=kind), 8) for kind in KINDS],
            ours=partial(gap, "fish"),
            basis="input",
        )
        for setting in TIES
    ),
]

CLAIMS = [*_SIZES, *_EQUATIONS, *_SURVIVAL]
