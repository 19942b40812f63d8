"""The bootstrap: how fitted values scatter when the points are drawn again."""

import math
import numbers

import attrs
import numpy as np

from tieline.common.errors import InputError, NotConverged
from tieline.datasets.grouping import Indices
from tieline.engine.memory import Array
from tieline.regression.mixtures.fit_result import FitResult, check_result, t_factor
from tieline.regression.mixtures.fitting import fit

_FEWEST_SAMPLES = 10
_DRAWS_PER_SAMPLE = 5


@attrs.frozen(eq=False)
class Bootstrap:
    """The values fitted to resampled points.

    Attributes:
        samples: For each varied parameter, its value in each resample.
        points: How many points each resample has.
        redrawn: How many draws were replaced, since they did not determine the parameters.
        seed: The seed that repeats it.
    """

    samples: dict[str, Array]
    points: int
    redrawn: int
    seed: int

    @property
    def standard_errors(self) -> dict[str, float]:
        """The standard deviation of each parameter's samples."""
        return {name: float(values.std(ddof=1)) for name, values in self.samples.items()}

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Percentile intervals, widened for few points (Hesterberg, Am. Stat. 69 (2015) 371)."""
        freedom = self.points - len(self.samples)
        reach = t_factor(level, freedom) * math.sqrt(self.points / freedom)
        tail = math.erfc(reach / math.sqrt(2)) / 2
        return {
            name: (float(np.quantile(values, tail)), float(np.quantile(values, 1 - tail)))
            for name, values in self.samples.items()
        }


def bootstrap(result: FitResult, *, samples: int = 200, seed: int = 0) -> Bootstrap:
    """Repeat a fit on its solved points, drawn with replacement, from the fitted values.

    Unlike the standard errors, it assumes neither a linear model nor equal scatter. Each kind and
    mixture keeps its number of points.
    """
    check_result(result)
    check_bootstrap(samples, seed)
    settings, size = result.settings, len(result.varied)
    counted = np.isfinite(result.residuals).any(axis=1)
    pool = np.flatnonzero(counted if settings.weights is None else counted & (settings.weights > 0))
    if not 0 < size < len(pool):
        raise InputError(
            "A bootstrap needs varied parameters, and more solved points than those; "
            f"this fit has {size} and {len(pool)}."
        )
    generator, found = np.random.default_rng(seed), []
    pools = [np.flatnonzero(np.isin(subset.points, pool)) for subset in result.subsets]
    for draw in range(_DRAWS_PER_SAMPLE * samples):
        values = _refit(result, [generator.choice(own, len(own)) for own in pools])
        found += [values] if values else []
        if len(found) == samples:
            columns = dict(zip(result.varied, np.array(found).T, strict=True))
            return Bootstrap(columns, len(pool), draw + 1 - samples, int(seed))
    raise NotConverged(
        f"Only {len(found)} of {_DRAWS_PER_SAMPLE * samples} resamples determine "
        f"{', '.join(result.varied)}. Vary fewer parameters, or add points."
    )


def check_bootstrap(samples: int, seed: int) -> None:
    """Refuse a count or a seed that cannot be used."""
    for name, value, least in (("samples", samples, _FEWEST_SAMPLES), ("seed", seed, 0)):
        if not (isinstance(value, numbers.Integral) and value >= least):
            raise InputError(
                f"The bootstrap's {name} must be a whole number, {least} or more; not {value!r}."
            )


def _refit(result: FitResult, draws: list[Indices]) -> list[float] | None:
    """`draws` has the points that are drawn from each subset."""
    settings = result.settings
    drawn = [(own, draw) for own, draw in zip(result.subsets, draws, strict=True) if len(draw)]
    points = np.concatenate([subset.points[draw] for subset, draw in drawn])
    data = result.data
    try:
        again = fit(
            result.model,
            [subset.data[draw] for subset, draw in drawn]
            if isinstance(data, tuple)
            else data[points],
            settings.objective,
            result.varied,
            starts=None if result.restraints else 1,  # the draws are held as the fit was
            method=settings.method,
            bounds=settings.bounds,
            weights=None if settings.weights is None else settings.weights[points],
            kind_weights=settings.kind_weights,
            loss=settings.loss,
            loss_scale=settings.loss_scale,
            diagnose=False,
        )
    except InputError:  # the draw lacks a measurement that the objective needs
        return None
    determined = again.converged and np.isfinite(np.diag(again.covariance)).all()
    return list(again.parameters.values()) if determined else None
