"""The association scheme that is usual for a compound, from the hydrogens in its InChI."""

import collections
import re

from tieline.compounds import naming
from tieline.compounds.component import Component, cas_of
from tieline.compounds.constant import Constant


def usual_scheme(compound: Component) -> Constant | None:
    """1A for a carboxylic acid, 2B for one OH or NH group, 4C for more and for water.

    None for a compound without such groups, or of unknown structure.
    """
    cas = cas_of(compound)
    entry = naming.find_quietly(cas) if cas else None
    if entry is None or "." in entry.inchi:  # a dot joins a salt's ions
        return None
    if entry.formula == "H2O":
        return Constant("4C", "usual for water")
    formula, *layers = re.sub(r"^(InChI=)?1S?/|/i.*", "", entry.inchi).split("/")
    hydrogens = next((layer[1:] for layer in layers if layer.startswith("h")), "")
    counts = re.findall(r"([A-Z][a-z]?)(\d*)", formula)
    heavy = [element for element, count in counts if element != "H" for _ in range(int(count or 1))]
    atoms = collections.defaultdict(str, enumerate(heavy, start=1))
    # A hydrogen that moves between atoms, as in COOH, is written (H,3,4).
    mobile = [
        {atoms[int(number)] for number in shared.split(",")[1:]}
        for shared in re.findall(r"\((H[^)]*)\)", hydrogens)
    ]
    if {"O"} in mobile:
        return Constant("1A", "usual for an acid")
    spans = re.findall(r"(?<![H\d])(\d+)(?:-(\d+))?", re.sub(r"\(.*?\)", "", hydrogens))
    bearers = [atoms[i] for first, last in spans for i in range(int(first), int(last or first) + 1)]
    groups = sum(atom in ("O", "N") for atom in bearers) + sum("N" in group for group in mobile)
    if groups > 1:
        return Constant("4C", "usual for several OH or NH groups")
    return Constant("2B", "usual for one OH or NH group") if groups else None
