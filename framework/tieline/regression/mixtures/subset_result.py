"""How a fitted model does on the points of one kind and one mixture."""

import functools
from typing import Any

import attrs

from tieline.core.model import Model
from tieline.datasets.grouping import Indices
from tieline.datasets.measurements import Measurements, as_measurements
from tieline.engine.memory import Array
from tieline.regression.mixtures.calculations.point_table import Mask, Points
from tieline.regression.mixtures.metrics import Results, pooled_metrics


@attrs.frozen(eq=False, repr=False, slots=False)
class SubsetResult:
    """The share of a fit's result that one kind of one mixture has.

    Attributes:
        model: The fitted model of this mixture's components alone.
        points: The indices of these points among all the fit's.
        calculated: What the model gives at each: `T`, `P`, `x`, `y`, `x_second` and `value`, shaped
            like the data's. A binary's vapour-liquid points have `P`, `x1`, `y1`, `x1_at_P`,
            `y1_at_P` and `T`.
        deviations: For each metric, that of each point; NaN where it has none.
        failures: The reason for each point that failed, by its index within `data`.
        unstable: The points whose calculated phases a further phase undercuts.
    """

    kind: str
    _data: Points
    model: Model
    points: Indices
    calculated: Results
    deviations: dict[str, Array]
    failures: dict[int, str]
    unstable: Mask

    @functools.cached_property
    def data(self) -> Measurements:
        """The points, with their components in the model's order."""
        return as_measurements(self._data)

    @property
    def metrics(self) -> dict[str, float]:
        """The kind's metrics, over the points that solve."""
        return pooled_metrics([self.deviations])

    @property
    def failed_points(self) -> int:
        """How many points failed."""
        return len(self.failures)

    def to_dict(self) -> dict[str, Any]:
        """What the points are, and how well they are met."""
        return {
            "kind": self.kind,
            "components": [component.name for component in self._data.components],
            "points": len(self.points),
            "failed_points": self.failed_points,
            "metrics": self.metrics,
        }

    def __repr__(self) -> str:
        return (
            f"<SubsetResult {self.kind}, {self._data.system}: {len(self.points)} points, "
            f"{self.failed_points} failed>"
        )
