"""Names of mixtures and polymers, which the databases give to an ingredient or a monomer."""

import re

from tieline.compounds import compilations

_POLYMER_WORDS = """
    (?:co|homo|ter|pre)?polymers? oligomers? resins? rubber latex plastic elastomer
    nylon teflon plexiglass? perspex lucite styrofoam kevlar mylar dacron neoprene viton nafion
    carbowax macrogol pluronic poloxamer tween triton brij span tergitol jeffamine povidone
    silicone dimethicone cellulose starch dextran dextrin chitin chitosan lignin gelatine? pectin
    agar agarose amylose inulin glycogen paraform(?:aldehyde)? albumin casein
    delrin saran orlon kynar tedlar bakelite hyaluronic
"""
_POLYMER_CODES = """
    PE PP PS PB PI PU PA ABS EVA EVOH EPDM SBR SAN HDPE LDPE LLDPE UHMWPE IPP MPEG PAA PAM PAN PBA
    PBMA PBT PCL PCTFE PDLA PDMS PEEK PEG PEGDME PEGME PEI PEO PES PET PFPE PGA PHB PIB PLA PLGA
    PLLA PMMA PNIPAM POE POM PPG PPO PPS PSU PTFE PTHF PTMG PVA PVAC PVB PVC PVDC PVDF PVF PVME
    PVOH PVP CMC HEC HPC HPMC
"""
_MIXTURE_WORDS = """
    mixtures? mixed mix blend isomers solution soln aqueous aq fraction distillates? extract
    oils? wax petroleum petrol petrolatum gasoline kerosene kerosine diesel biodiesel fuel crude
    naphtha ligroine? benzine? spirits? stoddard paraffins? vaseline turpentine tar pitch asphalt
    bitumen asphaltenes? condensate lpg lng cng ngl btx btex syngas biogas air brine seawater
    vinegar formalin formol oleum bleach lye rosin tallow lard lanolin lecithin creosote thinner
    denatured isopar norpar shellsol solvesso exxsol selexol sulfinol therminol syltherm galden
    dowtherm diphyl ses36 fusel antifreeze tricresol cetostearyl cetearyl carbogen aroclor fatty
"""
_MIXTURE_PHRASES = r"""
    (?:natural|flue|exhaust|town|coal|shale|synthesis|producer|water|sour|acid)\ gas
    | (?:sea|salt|ammonia|lime)\ water | aqua\ (?:regia|ammonia|fortis)
    | (?:muriatic|cresylic)\ acid | pet\.?\ ether | ammonium\ hydroxide
    | rubbing\ alcohol | \d\ ?(?:wt|mol|vol)?\ ?% | ^c\d+\+$
    | ^(?:alk[aey]ne|olefin|naphthene|hydrocarbon|aromatic|terpene|solvent)s?$
"""


def _any_word(words: str) -> str:
    return rf"(?<![a-z])(?:{'|'.join(words.split())})(?![a-z])"


_POLYMER = re.compile(rf"(?<![a-z])(?:co)?poly|{_any_word(_POLYMER_WORDS)}")
_MIXTURE = re.compile(f"{_any_word(_MIXTURE_WORDS)} | {_MIXTURE_PHRASES}", re.VERBOSE)
# Two letters in lower case would be an element, and a single digit a formula: Pb, PCl3.
_CODE_AND_GRADE = re.compile(r"([A-Za-z]{3,}|[A-Z]{2})(?:(?:[- ]\(?\d|\d\d).*)?")
_BLENDS = "Identifiers/Mixtures Compositions.tsv"


def is_polymer(name: str) -> bool:
    """Whether a name is a polymer's: polystyrene, poly(vinyl acetate), nylon 6, PEG 400."""
    code = _CODE_AND_GRADE.fullmatch(name)
    coded = code is not None and code[1].upper() in _POLYMER_CODES.split()
    return coded or bool(_POLYMER.search(name.lower()))


def is_mixture(name: str) -> bool:
    """Whether a name is a mixture's: petroleum ether, white spirit, 95% ethanol, C7+."""
    return bool(_MIXTURE.search(name.lower()))


def is_material_number(cas: str) -> bool:
    """Whether a CAS number is of the ranges given to natural products, polymers and oil cuts."""
    series = int(cas.partition("-")[0])
    return 8000 <= series < 9100 or 64741 <= series <= 64743


def ingredients(name: str) -> str:
    """What a refrigerant blend or air is made of, or "" if that is not known."""
    for padded in (name.upper(), f"{name.capitalize()} "):
        if cells := compilations.cells(_BLENDS, padded):
            n = int(cells[2])
            names, fractions = cells[3 + n : 3 + 2 * n], cells[3 + 3 * n : 3 + 4 * n]
            parts = (f"{float(x):.4f} {part}" for x, part in zip(fractions, names, strict=True))
            return f"{', '.join(parts)} by mole"
    return ""
