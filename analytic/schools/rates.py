"""The total rates of events among many schools."""

import math

import numpy as np
from scipy import special

from ...models.schools.model import Schools

_SCORES = np.linspace(-1, 1, 601)


class Rates:
    def __init__(self, model: Schools) -> None:
        self.model, self.powers = model, model.powers

    def merging(self, fish: float, schools: float, giant: float = 0.0) -> float:
        """w. A giant school does not merge with itself."""
        pairs = fish**2 - giant**2 if self.model.preferential else schools * max(schools - 1, 0)
        return 2 * self.model.alpha * pairs

    def deaths(self, fish: float, schools: float, merging: float) -> float:
        """m = 2μ N^a k̄^b.

        With exponents drawn for each event, an event takes E[1/(m + w)] and is a death with chance E[m/(m + w)].
        The rate is their ratio.
        """
        if not (fish > 0 and schools > 0 and self.model.mu):
            return 0.0
        powers, log_schools, log_size = self.powers, math.log(schools), math.log(fish / schools)
        log_rate = math.log(2 * self.model.mu) + powers.schools * log_schools + powers.size * log_size
        if powers.random:
            first, second = powers.schools_sd * log_schools, powers.size_sd * log_size
            spread = math.sqrt(max(first**2 + second**2 + 2 * powers.correlation * first * second, 0))
            scores = (9 + spread) * _SCORES
            rates = log_rate + spread * scores
            waits = -(scores**2) / 2 - np.logaddexp(rates, math.log(merging) if merging > 0 else -math.inf)
            log_rate = float(special.logsumexp(waits + rates) - special.logsumexp(waits))
        return math.exp(min(log_rate, 600))

    def gelling(self, fish: float, schools: float, deaths: float, inverse_size: float) -> float:
        """The rate of change of R/M2, where M2 = Σk²n_k. The giant school forms when it reaches zero."""
        hazard, merging = deaths / max(fish, 1e-300), 4 * self.model.alpha * fish
        if self.model.per_fish:
            return hazard * inverse_size * (1 - inverse_size) - merging
        return hazard * inverse_size * ((2 * fish / max(schools, 1e-300) - 1) * inverse_size - 1) - merging

    def never_gels(self, schools: float, inverse_size: float) -> bool:
        """Whether `gelling` is sure to stay positive at some z = R/M2 below the present one, which z cannot then pass.

        It is in proportion to z(1 − z) − 2ρN for dk, where N only falls; and for dN to z(1 − z) − 2ρk̄, with k̄ ≤ 1/z.
        """
        model, z = self.model, min(inverse_size, 0.5)
        pull = {"dk": schools, "dN": 1 / max(z, 1e-300)}.get(model.mortality, math.inf)
        return model.mu * z * (1 - z) > 2 * model.alpha * pull


def first_inverse_size(model: Schools) -> float:
    return model.stock / float(model.sizes.astype(float) ** 2 @ model.counts)
