"""Checks of the paper's rates and differential equations: against counted events, solved courses and algebra."""

from typing import Any

import numpy as np

from ...analytic import solve
from ...models import formula
from ...models.arrays import Floats
from ..formulas import EXACT, residual, symbolic, tree
from ..jobs import Effort
from ..paper import Check
from .runs import FROM_SINGLES, NO_SINGLES, PRESET, Course, Setting

DEATHS = {
    "di": "2*mu*N*kbar",
    "dN": "2*mu*N^2*kbar",
    "dR": "2*mu*N^2*kbar^2",
    "dk": "2*mu*N*kbar^2",
    "N": "2*mu*N",
}
MERGERS = {"random": "2*alpha*N*(N - 1)", "preferential": "2*alpha*N*(N - 1)*kbar^2"}
EQ_3, EQ_4 = "-m", "-w - m_1*P_1"
EQ_5 = "m_1*P_1*((kbar - 1)/(N - 1)) - (m - m_1*P_1)/N + w*kbar/(N - 1)"
EQ_10 = "-(w*P_1/N) + m*(1 - P_1)/N"
EXAMPLE = "-2*mu*N*kbar + 2*alpha*N*kbar^3"

_DIFFERENCING = 1e-4
"""Slopes come from five-point differences of a solution, whose own error they magnify."""
_Z_LIMIT = 4.0
_SIZES = 10


def _evaluated(text: str, **values: Any) -> Any:
    return formula.evaluate(tree(text), values)


def counted(rate: str, key: str, run: Course) -> Check:
    """Events that the simulation counted, against the integral of their rate. The gap has the Poisson variance."""
    from scipy.integrate import simpson

    state = {"N": run.series["schools"], "kbar": run.series["mean_school_size"]}
    expected = simpson(_evaluated(rate, mu=1, alpha=NO_SINGLES[0].alpha, **state), x=run.times)
    seen = run.series[key][0] - run.final(key)
    what = f"{expected:.5g} {'deaths' if key == 'fish' else 'mergers'} against {seen:.5g} simulated, in standard errors"
    return Check(what, float((expected - seen) / np.sqrt(seen / run.replicates)), _Z_LIMIT)


class _Moment:
    """A solution half way to its end, with the slopes of its series."""

    def __init__(self, setting: Setting, method: str | None = None) -> None:
        self._step = setting.until / 200
        times = setting.until / 2 + self._step * np.arange(-2, 3)
        self.solution = found = solve(setting._replace(until=times[-1]).model(), times=times, method=method)
        self.state = {"mu": 1, "alpha": setting.alpha, "N": found.schools[2], "kbar": found.mean_school_size[2]}
        deaths = DEATHS[setting.mortality]
        self.state |= {
            "m": _evaluated(deaths, **self.state),
            "w": _evaluated(MERGERS[setting.aggregation], **self.state),
            "m_1": _evaluated(deaths, **self.state) / self.state["kbar"],
            "P_1": found.single_share[2],
        }

    def check(self, what: str, series: Floats, stated: Any) -> Check:
        slope = np.array([1, -8, 0, 8, -1]) @ series / (12 * self._step)
        gap = float(np.max(np.abs(stated - slope)) / np.max(np.abs(slope)))
        return Check(f"relative gap to the slope of {what}", gap, _DIFFERENCING)


def _coagulation(moment: _Moment) -> Check:
    model, counts = moment.solution.model, moment.solution.size_distribution[:, : _SIZES + 1]
    sizes, now = np.arange(1, _SIZES + 2), counts[2]
    weighted, partners = (sizes * now, moment.solution.fish[2]) if model.preferential else (now, moment.state["N"])
    gained = np.append(0, np.convolve(weighted, weighted))[:_SIZES] / 2
    change = 4 * model.alpha * (gained - weighted[:-1] * partners) + 2 * np.diff(sizes * now)
    return moment.check(
        f"the solution for sizes 1 to {_SIZES}, with {model.aggregation} merging", counts[:, :-1], change
    )


def _eq_6(moment: _Moment) -> Check:
    """For random merging, where every size has the rate w, and the mortality di."""
    shares = moment.solution.size_distribution[:, : _SIZES + 1] / moment.solution.schools[:, None]
    now, schools, merging = shares[2], moment.state["N"], moment.state["w"]
    dying = 2 * schools * np.arange(1, _SIZES + 2) * now
    change = (np.diff(dying) + merging * (np.append(0, np.convolve(now, now))[:_SIZES] - now[:-1])) / schools
    change[0] = (dying[1] - merging * now[0]) / schools - dying[0] * (1 - now[0]) / (schools - 1)
    return moment.check(f"the solution for sizes 1 to {_SIZES}, with random merging", shares[:, :-1], change)


def along_solutions(_: Effort) -> dict[str, Check]:
    preferential, random = _Moment(PRESET), _Moment(PRESET._replace(aggregation="random"))
    approximate = _Moment(FROM_SINGLES, "eq-10")

    def check(moment: _Moment, text: str, key: str, what: str) -> Check:
        return moment.check(what, moment.solution.columns()[key], _evaluated(text, **moment.state))

    return {
        "3": check(preferential, EQ_3, "fish", "the solution of Fig. 1"),
        "4": check(preferential, EQ_4, "schools", "the solution of Fig. 1"),
        "5": check(preferential, EQ_5, "mean_school_size", "the solution of Fig. 1"),
        "6, printed": _eq_6(random),
        "6": _coagulation(random),
        "6, preferential": _coagulation(preferential),
        "10": check(approximate, EQ_10, "single_share", "our solution by this equation"),
    }


def by_algebra(_: Effort) -> dict[str, Check]:
    """At a state with few fish, where terms of order 1/N show."""
    state = [{"N": 10, "kbar": 2.5, "m": 50, "w": 7, "m_1": 20, "P_1": 0.4, "mu": 1.3, "alpha": 0.7}]

    def check(what: str, stated: str, *exact: str, **meanings: str) -> Check:
        known = {name: symbolic(text) for name, text in meanings.items()}
        terms = [-symbolic(stated, **known), *(symbolic(term, **known) for term in exact)]
        return Check(f"relative residual against {what}", residual(terms, state), EXACT)

    jumps = (
        "m_1*P_1*((N*kbar - 1)/(N - 1) - kbar)",
        "(m - m_1*P_1)*((N*kbar - 1)/N - kbar)",
        "w*(N*kbar/(N - 1) - kbar)",
    )
    events, rates = "the change in R/N at each kind of event", {"m": DEATHS["dN"], "w": MERGERS["preferential"]}
    pace = "the death rate m of Eq. 3"
    return {
        "5": check(events, EQ_5, *jumps),
        "5, printed": check(events, EQ_5.replace("w*kbar/(N - 1)", "w*kbar/(N + 1)"), *jumps),
        "example": check("Eq. 5 with P1 = 0", EXAMPLE, EQ_5, P_1="0", **rates),
        "step": check(pace, "(m/(m + w)) / (1/(m + w))", "m"),
        "step, printed": check(pace, "(m/(m + w)) / (m/(m + w) * (1/m) + w/(m + w) * (1/(m*w)))", "m"),
    }
