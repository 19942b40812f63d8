"""P-h flashes and gamma-phi beside the peers: python -m tests.benchmarks.toolbox_speed

Timed as in `speed.py`. Each library has its own constants, and must find T again from its own h.
"""

from tests.benchmarks.speed import GAS_FEED, PR, least_times, natural_gas  # isort: skip

import sys

import numpy as np

import tieline as tl
from tests.equilibrium.mixtures import CONSTANTS

PAIR = {"carbon dioxide": "CO2", "ethanol": "ETOH"}  # with thermopack's names
GAS = {"nitrogen": "N2", "carbon dioxide": "CO2", "methane": "C1", "ethane": "C2", "propane": "C3"}
GAS |= {"butane": "NC4", "pentane": "NC5", "hexane": "NC6", "heptane": "NC7", "decane": "NC10"}
ANTOINE = {"ethanol": (10.33675, 1648.22, -42.232), "water": (10.11564, 1687.537, -42.98)}
ENERGIES = np.array([[0.0, -300.0], [5400.0, 0.0]])  # J/mol
LIQUIDS = [[x, 1 - x] for x in np.linspace(0.02, 0.98, 500).tolist()]


def enthalpy_flashes(names, k, z, P, temperatures):
    from thermopack.cubic import cubic

    model, peer = tl.Model(list(names), "pr", {"k": k}), cubic(",".join(names.values()), "PR")
    for i, j in np.argwhere(1 - np.eye(len(z))).tolist():
        peer.set_kij(i + 1, j + 1, k[i, j])

    def peer_enthalpy(T):
        found = peer.two_phase_tpflash(T, P, z)
        vapor, liquid = (found.betaV, found.y, peer.VAPPH), (found.betaL, found.x, peer.LIQPH)
        return sum(share * peer.enthalpy(T, P, x, root)[0] for share, x, root in (vapor, liquid))

    own, theirs = (
        tl.flash(model, temperatures, P, z).h.tolist(),
        [*map(peer_enthalpy, temperatures)],
    )
    return (
        lambda: [tl.flash(model, P=P, h=h, z=z).T for h in own],
        lambda: [peer.two_phase_phflash(P, z, h).T for h in theirs],
    )


def bubble_temperatures():
    import vle

    components = [tl.component(name, antoine=values) for name, values in ANTOINE.items()]
    model = tl.Model(components, "nrtl", {"tau_invT": ENERGIES / 8.31451})
    Tc, Pc, omega = np.transpose([CONSTANTS[name] for name in ANTOINE])
    # Its Antoine equation is ln(P/Pc) = a - b/(T + c).
    reduced = [
        [A * np.log(10) - np.log(critical), B * np.log(10), C]
        for (A, B, C), critical in zip(ANTOINE.values(), Pc, strict=True)
    ]
    peer = vle.System.from_arrays(
        tcs=Tc,
        pcs=Pc / 1e3,
        omegas=omega,
        psat_coeffs=reduced,
        vapor_model="ideal",
        liquid_model="activity",
        activity="nrtl",
        aij=ENERGIES.tolist(),
        alpha=0.3,
    )
    table = np.array(LIQUIDS)
    singly = (
        lambda: [tl.bubble_temperature(model, 101325.0, x).T for x in LIQUIDS],
        lambda: [peer.bubble_temperature(x, 101.325).value for x in LIQUIDS],
    )
    return singly, (lambda: tl.bubble_temperature(model, 101325.0, table).T, singly[1])


def rows():
    """Title, peer, target ratio, and the two jobs."""
    binary = enthalpy_flashes(
        PAIR, PR["parameters"]["k"], [0.6, 0.4], 5e6, [310.0, 340.0, 370.0, 400.0]
    )
    yield "P-h flash, 2 components", "thermopack", 2, binary
    gas = enthalpy_flashes(
        GAS, natural_gas()["parameters"]["k"], GAS_FEED, 6e6, [230.0, 260.0, 290.0, 320.0]
    )
    yield "P-h flash, 10 components", "thermopack", 2, gas
    singly, at_once = bubble_temperatures()
    yield "Bubble temperature, nrtl", "vle-thermo", 1, singly
    yield "The same in an array", "vle-thermo", 1, at_once


def main():
    print("| Work | tieline / µs | Peer | Peer / µs | Ratio | Target |")
    print("|---|--:|---|--:|--:|--:|")
    for title, peer, target, jobs in rows():
        answers = [job() for job in jobs]
        if not np.allclose(*answers, rtol=1e-5, atol=0):
            sys.exit(f"{title}: {peer} gives {answers[1]}, and tieline {answers[0]}")
        own, theirs = np.array(least_times(jobs)) * 1e6 / len(answers[0])
        verdict = f"{target}{'' if theirs / own >= target else ', missed'}"
        print(f"| {title} | {own:.1f} | {peer} | {theirs:.1f} | {theirs / own:.2f} | {verdict} |")


if __name__ == "__main__":
    main()
