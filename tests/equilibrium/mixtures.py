"""Random models and states, and a tangent-plane scan that shares no search with the solvers."""

import functools

import numpy as np

import tieline as tl

# Test inputs of handbook size: Tc/K, Pc/Pa, omega.
CONSTANTS = {
    "hydrogen": (33.19, 1.313e6, -0.216),
    "nitrogen": (126.2, 3.398e6, 0.037),
    "methane": (190.56, 4.599e6, 0.011),
    "carbon dioxide": (304.2, 7.38e6, 0.225),
    "ethane": (305.32, 4.872e6, 0.099),
    "propane": (369.83, 4.248e6, 0.152),
    "butane": (425.12, 3.796e6, 0.200),
    "pentane": (469.7, 3.37e6, 0.252),
    "hexane": (507.6, 3.025e6, 0.300),
    "methanol": (512.64, 8.097e6, 0.565),
    "ethanol": (513.92, 6.148e6, 0.649),
    "heptane": (540.2, 2.74e6, 0.350),
    "1-butanol": (563.05, 4.423e6, 0.590),
    "decane": (617.7, 2.11e6, 0.490),
    "water": (647.14, 22.064e6, 0.344),
    "1-octanol": (652.5, 2.86e6, 0.594),
    "hexadecane": (723.0, 1.40e6, 0.718),
}
CPA_NAMES = [name for name in CONSTANTS if name != "hydrogen"]


def compound(name):
    Tc, Pc, omega = CONSTANTS[name]
    size = 1e5 * Tc / Pc
    shape = {"v_liquid": size * 8e-6, "r": size / 4, "q": size / 4.5}
    return tl.component(name, Tc=Tc, Pc=Pc, omega=omega, **shape)


def model_of(names, spec="pr", **parameters):
    return tl.Model([compound(name) for name in names], spec, parameters)


def random_model(rng, spec, n):
    """A model, and its components' critical temperatures."""
    names = rng.choice(CPA_NAMES if "cpa" in spec else list(CONSTANTS), n, replace=False).tolist()

    def pairs(lower, upper):
        values = np.triu(rng.uniform(lower, upper, (n, n)), 1)
        return values + values.T

    parameters = {}
    if "ws" in spec:
        parameters["k"] = pairs(0.0, 0.7)
    elif "hv" not in spec:
        parameters = {"k": pairs(-0.08, 0.16), "l": pairs(-0.06, 0.06) * rng.integers(2)}
    if "nrtl" in spec:
        parameters["tau"] = rng.uniform(-0.7, 2.2, (n, n))
    elif "wilson" in spec or "uniquac" in spec:
        parameters["A"] = rng.uniform(-80, 350, (n, n))
    return model_of(names, spec, **parameters), np.array([CONSTANTS[name][0] for name in names])


def random_state(rng, critical_temperatures):
    """T, P and z, mostly where there are two phases."""
    n, hottest = len(critical_temperatures), critical_temperatures.max()
    T = rng.uniform(0.45, 1.02) * hottest
    P = 10 ** (rng.uniform(3.5, 6) if rng.random() < 0.25 else rng.uniform(6, 7.6))
    z = rng.dirichlet(np.full(n, rng.choice([0.4, 1.5])))
    solvent = rng.integers(n)
    if rng.random() < 0.3 and critical_temperatures[solvent] > 0.4 * hottest:
        # A near-critical solvent has narrow, shallow two-phase regions.
        T, P = critical_temperatures[solvent] * rng.uniform(0.97, 1.2), rng.uniform(2e6, 1.2e7)
        share = 10 ** rng.uniform(-2.5, -0.7)
        z = share * z + (1 - share) * np.eye(n)[solvent]
    return T, P, z


@functools.cache
def _grid(n):
    if n == 2:
        tails = np.geomspace(1e-14, 2e-3, 150)
        x1 = np.r_[tails, np.linspace(2e-3, 0.5, 500)]
        return np.r_[np.c_[x1, 1 - x1], np.c_[1 - x1, x1]]
    rng = np.random.default_rng(0)
    grid = np.vstack([rng.dirichlet(np.full(n, spread), 1500) for spread in (0.1, 0.4, 1.0)])
    return np.maximum(grid, 1e-30)


def is_valid_everywhere(model, T):
    """False where a mixing rule gives some composition a negative covolume."""
    pure = np.eye(len(model.components))
    if "ws" in model.spec and (tl.second_virial(model, T, pure) > 0).any():
        return False  # past a Boyle temperature the gap may be too narrow for the grid
    return tl.state(model, T, 1e5, _grid(len(model.components))).ok.all()


def is_gas(model, T, x, v):
    """Whether the phase can be expanded to a vacuum without a jump in volume."""
    volumes = v * np.geomspace(1, 30, 60)
    energy = np.array([model.residual_helmholtz(T, volume, x) for volume in volumes])
    pressures = -np.diff(energy - np.log(volumes)) / np.diff(volumes)
    return bool((np.diff(pressures) < 0).all()) and model.covolume(T, x) / v < 0.55


def ln_fugacities(model, T, P, x, v):
    """ln(f/P) of a phase, on the volume root that it claims to be on."""
    roots = [tl.state(model, T, P, x, phase) for phase in ("liquid", "vapor")]
    root = min(roots, key=lambda state: abs(np.log(state.v / v)))
    assert abs(root.v / v - 1) < 1e-5, "the volume is no root"
    return np.log(np.maximum(x, 1e-300)) + root.ln_phi


def least_distance(model, T, P, x, v):
    """The least tangent-plane distance over a dense grid of compositions, on both roots."""
    plane, grid = ln_fugacities(model, T, P, x, v), _grid(len(x))
    least = 0.0
    for phase in ("liquid", "vapor"):
        ln_phi = tl.state(model, T, P, grid, phase).ln_phi
        distances = (grid * (np.log(grid) + ln_phi - plane)).sum(axis=1)
        least = np.nanmin(distances, initial=least)
    return least


def check_flash(model, z, result):
    """Mass balance, equal fugacities, order and global stability."""
    T, P, phases = result.T, result.P, result.phases
    total = sum(phase.fraction * phase.x for phase in phases)
    assert np.allclose(total, z, rtol=1e-9, atol=0), "mass is not conserved"
    assert all(0 < phase.fraction <= 1 + 1e-12 for phase in phases), "a fraction is out of range"
    packings = [model.covolume(T, phase.x) / phase.v for phase in phases]
    assert packings == sorted(packings), "the phases are out of order"
    first = max(phases, key=lambda phase: phase.x.min())  # none of its fractions has underflowed
    plane = ln_fugacities(model, T, P, first.x, first.v)
    for phase in phases:
        representable = np.minimum(phase.x, first.x) > 1e-290
        gap = (ln_fugacities(model, T, P, phase.x, phase.v) - plane)[representable]
        assert abs(gap).max() < 1e-7, "the fugacities differ"
    assert least_distance(model, T, P, first.x, first.v) > -1e-7, "a phase is missing"


def check_point(model, point, on_grid=True):
    """Equal fugacities, distinct phases in the right roles, and `on_grid` a true `stable`."""
    T, P = point.T, point.P
    liquid = ln_fugacities(model, T, P, point.x, point.v_liquid)
    vapor = ln_fugacities(model, T, P, point.y, point.v_vapor)
    assert abs(liquid - vapor)[np.minimum(point.x, point.y) > 1e-290].max() < 1e-7, (
        "the fugacities differ"
    )
    packing_gap = (
        model.covolume(T, point.x) / point.v_liquid - model.covolume(T, point.y) / point.v_vapor
    )
    assert packing_gap > 1e-7, "the liquid is not the more densely packed"
    if on_grid and point.stable and is_valid_everywhere(model, T):
        assert least_distance(model, T, P, point.x, point.v_liquid) > -1e-7, "it is not stable"
