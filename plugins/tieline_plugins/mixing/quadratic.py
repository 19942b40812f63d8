"""The quadratic mixing rule."""

import numpy as np

import tieline as tl


class Quadratic(tl.MixingRule):
    """Van der Waals one-fluid mixing, with k for the attraction and l for the covolume."""

    name = "quadratic"
    citation = "van der Waals, Z. Phys. Chem. 5 (1890) 133"
    parameters = (
        tl.Parameter(
            "k",
            "pair",
            default=0.0,
            bounds=(-3, 3),
            typical=(-0.1, 0.2),
            vary=True,
            description="correction to the cross attraction",
        ),
        tl.Parameter(
            "l",
            "pair",
            default=0.0,
            bounds=(-1, 1),
            typical=(-0.1, 0.1),
            description="correction to the cross covolume",
        ),
    )
    interaction: tl.Slot[tl.BinaryInteraction] = tl.Slot(tl.BinaryInteraction, optional=True)

    def mix(
        self,
        T: tl.Real,
        x: tl.Real,
        a: tl.Real,
        b: tl.Real,
        cubic: tl.CubicEquationOfState,
        p: tl.Values,
    ) -> tuple[tl.Real, tl.Real]:
        k = p.k + self.interaction.k(T, cubic, p) if self.interaction else p.k
        a_pairs = np.outer(np.sqrt(a), np.sqrt(a)) * (1 - k)
        b_pairs = np.add.outer(b, b) / 2 * (1 - p.l)
        return x @ a_pairs @ x, x @ b_pairs @ x
