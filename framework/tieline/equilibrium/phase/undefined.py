"""Says where a model is not defined, and which of its lines computes NaN."""

import traceback

import numpy as np
from numpy.typing import ArrayLike

from tieline.core.model import Model
from tieline.engine.tracing import users_line

PACKINGS = (1e-3, 0.3, 0.7)
"""Where every model must have an energy."""

ANY_TEMPERATURES = (300.0, 150.0, 600.0)
"""In K, for a call that is not given one."""


def why_nan(model: Model, x: ArrayLike, T: float = ANY_TEMPERATURES[0]) -> str:
    """What to say of a model whose kernels give NaN at T and x. It runs the parts on floats."""
    lines: list[str] = []

    def note(*_: object) -> None:
        lines.append(users_line(traceback.extract_stack()))

    with np.errstate(all="ignore", invalid="call", divide="call", call=note):
        b = np.float64(model.covolume(np.float64(T), x))
        volumes = [(b if b > 0 else 1.0) / packing for packing in PACKINGS]
        energies = [model.residual_helmholtz(np.float64(T), v, x) for v in volumes]
    if np.isfinite(energies).all():
        return (
            "A derivative of the model's energy is NaN, though the energy is a number. A root, "
            "a power or a logarithm of zero does that."
        )
    if not lines:
        return "The model's energy is NaN. Is a parameter unset, or has a tl.solve found no root?"
    return f"The model's energy is NaN. Its first invalid operation is in {lines[0]}"


def covolume_gap(model: Model, T: float, x: list[float]) -> str:
    """A sentence on a composition with no positive covolume, between x and a pure component."""
    with np.errstate(all="ignore"):
        for pure in np.eye(len(x))[np.argsort(x)[-3:]]:
            for blend in np.linspace(x, pure, 100):
                if not model.covolume(T, blend) > 0:
                    return (
                        f" At this T the model has no positive covolume at x = "
                        f"{blend.round(3).tolist()}, and so no least Gibbs energy. "
                        "Check the parameters of its mixing rule."
                    )
    return ""
