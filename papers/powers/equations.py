"""The rates and Eqs 3-6 and 10, corrected and as printed in our copy."""

from ..formulas import ALGEBRA, typeset
from ..jobs import Job
from ..paper import Check, Equation, Erratum
from .balances import DEATHS, EQ_3, EQ_4, EQ_5, EQ_10, EXAMPLE, MERGERS, along_solutions, by_algebra, counted
from .claims import QUANTITIES, gap
from .runs import FROM_SINGLES, NO_SINGLES, against_simulation, solved

_SLOPES, _ALGEBRA = Job(along_solutions), Job(by_algebra)
_EVENTS = against_simulation(NO_SINGLES[0])[1]
_PRINTED_DEATHS, _PRINTED_MERGERS = "2*mu*N*kbar^2", "2*N*(N - 1)*kbar^2"


def _slope(symbol: str, text: str) -> str:
    return rf"\frac{{d{symbol}}}{{dt}} = {typeset(text)}"


EQUATIONS = [
    Equation(
        place="Table 1: the mean-field rates",
        lines=[
            r",\quad ".join(f"m_{{{name}}} = {typeset(text)}" for name, text in DEATHS.items()),
            rf"w_N = {typeset(MERGERS['random'])},\quad w_{{pa}} = {typeset(MERGERS['preferential'])}",
        ],
        printed=[rf"m_{{dN}} = {typeset(_PRINTED_DEATHS)},\quad w_{{pa}} = {typeset(_PRINTED_MERGERS)}"],
        note="The two corrected rates are checked against the events in the simulation of Fig. 6.",
        needs=_EVENTS,
        checks=lambda run: [counted(DEATHS["dN"], "fish", run), counted(MERGERS["preferential"], "schools", run)],
    ),
    Equation(place="Eq. 3", lines=[_slope("R", EQ_3)], needs=_SLOPES, checks=lambda checks: [checks["3"]]),
    Equation(
        place="Eq. 4",
        lines=[_slope("N", EQ_4)],
        note="Here m1 is the death rate with 1 in place of the mean size.",
        needs=_SLOPES,
        checks=lambda checks: [checks["4"]],
    ),
    Equation(
        place="Eq. 5",
        lines=[_slope(r"\bar{k}", EQ_5)],
        printed=[r"\cdots + \frac{w\,\bar{k}}{N_{t-1}}"],
        needs=[_ALGEBRA, _SLOPES],
        checks=lambda both: [checks["5"] for checks in both],
    ),
    Equation(
        place="Eq. 5 for the mortality dN and preferential merging",
        lines=[_slope(r"\bar{k}", EXAMPLE)],
        needs=_ALGEBRA,
        checks=lambda checks: [checks["example"]],
    ),
    Equation(
        place="Eq. 6",
        lines=[
            r"\frac{dn_k}{dt} = \frac{1}{2} \sum_{i+j=k} K(i,j)\,n_i\,n_j - n_k \sum_j K(k,j)\,n_j"
            r" + d_{k+1}\,n_{k+1} - d_k\,n_k"
        ],
        printed=[
            r"\frac{dP_k}{dt} = \frac{m_{k+1} P_{k+1} - m_k P_k}{N} - \frac{w_k P_k}{N}"
            r" + \frac{w}{N} \sum_{i=1}^{k-1} P_i\,P_{k-i} \qquad (k > 1)",
            r"\frac{dP_1}{dt} = \frac{m_2 P_2}{N} - \frac{m_1 P_1 (1 - P_1)}{N - 1} - \frac{w_1 P_1}{N}",
        ],
        note="Smoluchowski's equation with deaths takes its place. It is for the number n of schools of each size; a "
        "pair merges at the rate K, and a school loses a fish at the rate d.",
        needs=_SLOPES,
        checks=lambda checks: [checks["6"], checks["6, preferential"]],
    ),
    Equation(
        place="Eq. 10, which is also Eq. A4",
        lines=[_slope("P_1", EQ_10)],
        note="An approximation for preferential merging from single fish. Its errors are those at the end of Fig. 7.",
        needs=[_SLOPES, [Job(solved, FROM_SINGLES, "eq-10"), Job(solved, FROM_SINGLES)]],
        checks=lambda found: [
            found[0]["10"],
            *(
                Check(f"error in {symbol}, in percent", gap(key, found[1]).value, None)
                for key, symbol in (QUANTITIES | {"single_share": "P1"}).items()
            ),
        ],
    ),
]

_COUNTED = "The rate is integrated along the simulation of Fig. 6, and compared with the events that happened there."
_POISSON = "A right rate exceeds the limit less than once in 10,000 runs."

ERRATA = [
    Erratum(
        place="Simulation model",
        what="the time step",
        printed="1/m for a death, and 1/(mw) for a merger",
        corrected="exponential with rate m + w",
        method="The chance that an event is a death, divided by the mean step, must be m. We take m = 50.",
        why=ALGEBRA,
        needs=_ALGEBRA,
        evidence=lambda checks: (checks["step, printed"], checks["step"]),
        note="The printed mean step is too long by the factor 1 + 1/m, so it matters only when few fish are left.",
    ),
    Erratum(
        place="Table 1",
        what="the mean field of the mortality dN",
        printed="2μNk̄²",
        corrected="2μN²k̄",
        method=_COUNTED,
        why=_POISSON,
        needs=_EVENTS,
        evidence=lambda run: (counted(_PRINTED_DEATHS, "fish", run), counted(DEATHS["dN"], "fish", run)),
    ),
    Erratum(
        place="Table 1",
        what="the mean field of preferential merging",
        printed="2N(N − 1)k̄²",
        corrected="2αN(N − 1)k̄²",
        method=_COUNTED,
        why=_POISSON,
        needs=_EVENTS,
        evidence=lambda run: (
            counted(_PRINTED_MERGERS, "schools", run),
            counted(MERGERS["preferential"], "schools", run),
        ),
    ),
    Erratum(
        place="Eq. 5",
        what="the divisor of the merging term",
        printed="N with the subscript t − 1",
        corrected="N − 1",
        method="Each form is compared with the exact change in R/N, for ten schools. The printed one is read as the "
        "number of schools one merger earlier.",
        why=ALGEBRA,
        needs=_ALGEBRA,
        evidence=lambda checks: (checks["5, printed"], checks["5"]),
    ),
    Erratum(
        place="Eq. 6",
        what="the equation for school sizes",
        printed="an equation for the shares P(k)",
        corrected="Smoluchowski's equation with deaths, for the numbers of schools",
        method="Each is compared with the slope of the geometric sizes of Fig. 2, half way through.",
        why="The limit allows for taking slopes from differences, and for terms of order 1/N.",
        needs=_SLOPES,
        evidence=lambda checks: (checks["6, printed"], checks["6"]),
        note="As printed, the shares do not keep adding up to 1 when single fish die.",
    ),
]
