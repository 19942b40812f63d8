"""Points of every kind that a known model makes, by the public calls and not by the fit's own."""

import numpy as np

import tieline as tl

ATMOSPHERE = 101325.0
X1 = np.linspace(0.1, 0.9, 9)


def rows(x):
    x = np.asarray(x, float)
    return x if x.ndim == 2 else np.column_stack([x, 1 - x])


def vle(model, T, x=X1):
    points = tl.bubble_pressure(model, T, rows(x))
    assert points.ok.all()
    return tl.Measurements(model.components, "vle", points.T, points.P, points.x, points.y)


def lle(model, T, z=(0.5, 0.5), P=ATMOSPHERE):
    found = tl.flash(model, np.atleast_1d(T), P, z)
    assert (found.phase_count == 2).all()
    first, second = (phase.x for phase in found.phases)
    return tl.Measurements(model.components, "lle", found.T, P, first, x_second=second)


def vlle(model, T):
    found = [tl.three_phase(model, own) for own in T]
    y, x, second = np.array([[phase.x for phase in own.phases] for own in found]).swapaxes(0, 1)
    return tl.Measurements(model.components, "vlle", T, [own.P for own in found], x, y, second)


def critical(model, x=(0.3, 0.6, 0.85)):
    found = [tl.critical_point(model, z) for z in rows(x)]
    T, P = zip(*((own.T, own.P) for own in found), strict=True)
    return tl.Measurements(model.components, "critical", T, P, rows(x))


def azeotrope(model, T):
    found = [tl.pxy(model, own).azeotropes[0] for own in T]
    P, x = zip(*((own.P, own.x) for own in found), strict=True)
    return tl.Measurements(model.components, "azeotrope", T, P, np.array(x))


def property_of(model, kind, T, P=ATMOSPHERE, x=X1):
    x, more = rows(x), {}
    liquid = tl.state(model, T, P, x, "liquid")
    if kind.startswith("excess"):
        field = {"enthalpy": "h", "heat_capacity": "cp", "volume": "v"}[kind.split("_", 1)[1]]
        value = getattr(tl.excess(model, T, P, x), field)
    elif kind == "density":
        value = x @ [component.M for component in model.components] / liquid.v
    elif kind == "speed_of_sound":
        value = liquid.speed_of_sound
    else:
        pure = tl.state(model, T, P, np.eye(x.shape[1])[0], "liquid")
        value, more = np.exp(liquid.ln_phi[:, 0] - pure.ln_phi[0]), {"solute": 0}
    return tl.Measurements(model.components, kind, T, P, x, value=value, **more)


def solid_solubility(model, T, P=ATMOSPHERE):
    x = tl.solid_solubility(model, np.asarray(T), P, 0).x
    return tl.Measurements(model.components, "solid_solubility", T, P, x, solute=0)


PROPERTIES = (
    "excess_enthalpy",
    "excess_heat_capacity",
    "excess_volume",
    "density",
    "speed_of_sound",
    "activity_coefficient",
)
_SPLITTING, _BOILING = ("benzene", "heptane"), ("carbon dioxide", "ethane")
_ASSOCIATING = ("ethanol", "hexane")

# For each equation and kind: the mixture, its true k12, and what makes the points.
CASES = {
    ("pr", "vle"): (_BOILING, 0.13, lambda model: vle(model, 260.0)),
    ("pr", "lle"): (_SPLITTING, 0.13, lambda model: lle(model, [280.0, 295.0, 310.0])),
    ("pr", "vlle"): (_SPLITTING, 0.13, lambda model: vlle(model, [290.0, 310.0])),
    ("pr", "critical"): (_BOILING, 0.13, critical),
    ("pr", "azeotrope"): (_BOILING, 0.13, lambda model: azeotrope(model, [240.0, 280.0])),
    ("cpa", "vle"): (_ASSOCIATING, 0.02, lambda model: vle(model, 350.0)),
    ("cpa", "lle"): (_ASSOCIATING, 0.06, lambda model: lle(model, [280.0, 295.0, 305.0])),
    ("cpa", "vlle"): (_ASSOCIATING, 0.06, lambda model: vlle(model, [290.0, 305.0])),
    ("cpa", "critical"): (_ASSOCIATING, 0.02, critical),
    ("cpa", "azeotrope"): (_ASSOCIATING, 0.02, lambda model: azeotrope(model, [350.0, 420.0])),
}
for _spec, _solution in (("pr", _SPLITTING), ("cpa", _ASSOCIATING)):
    for _kind in PROPERTIES:
        CASES[_spec, _kind] = _solution, 0.015, lambda m, kind=_kind: property_of(m, kind, 310.0)
    CASES[_spec, "solid_solubility"] = (
        ("benzene", "hexane" if _spec == "pr" else "ethanol"),
        0.02,
        lambda model: solid_solubility(model, [240.0, 255.0, 270.0]),
    )


def case(spec, kind):
    """The true model, and its points."""
    components, k12, make = CASES[spec, kind]
    model = tl.Model(components, spec, {"k12": k12})
    return model, make(model)
