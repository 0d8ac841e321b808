"""Random draws from a model's distributions."""

import numpy as np

from ..models.arrays import Floats
from ..models.distributions import Distribution, Empirical, Gamma, Lognormal, Normal, Uniform, Unimodal
from .ziggurat import fill_normal


def fill(values: Floats, law: Distribution, random: np.random.Generator, *, hurried: bool) -> None:
    """Fill a contiguous array with independent values. If `hurried`, normal ones come from `fill_normal`."""
    count = len(values)
    low, high = law.truncate or (-np.inf, np.inf)
    if isinstance(law, Empirical):
        options = np.array(law.values)
        chances = law.chances * ((low <= options) & (options <= high))
        values[:] = random.choice(options, count, p=chances / chances.sum())
    elif isinstance(law, Uniform):
        values[:] = random.uniform(max(law.low, low), min(law.high, high), count)
    elif hurried and isinstance(law, Normal) and not (law.truncate or law.is_constant):
        fill_normal(values, float(law.mean), float(law.sd), random)
    else:
        assert isinstance(law, Unimodal)
        values[:] = _unimodal(law, count, random)
    values.clip(*law.bounds, out=values)


def _unimodal(law: Unimodal, count: int, random: np.random.Generator) -> Floats:
    if law.is_constant:
        return np.full(count, law.mean)
    if law.truncate:
        from scipy import special

        scores = law.score_of(law.truncate)
        side = -1 if scores[0] > 0 else 1  # probabilities keep their digits in the lower tail
        low, high = np.sort(special.ndtr(side * scores))
        return law.value_at(side * special.ndtri(random.uniform(low, high, count).clip(1e-300)))
    if isinstance(law, Lognormal):
        return random.lognormal(law.log_mean, law.log_sd, count)
    if isinstance(law, Gamma):
        return random.gamma(law.shape, law.scale, count)
    return random.normal(law.mean, law.sd, count)
