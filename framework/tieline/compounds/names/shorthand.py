"""The field's shorthand for compounds, which the databases lack or take for something else."""

import re

_ALKANES = """
    methane ethane propane butane pentane hexane heptane octane nonane decane undecane dodecane
    tridecane tetradecane pentadecane hexadecane heptadecane octadecane nonadecane eicosane
    heneicosane docosane tricosane tetracosane pentacosane hexacosane heptacosane octacosane
    nonacosane triacontane hentriacontane dotriacontane tritriacontane tetratriacontane
    pentatriacontane hexatriacontane
"""
# Written as "shorthand = name", where letter case, spaces and hyphens do not count.
_SETTLED = """
    carbondioxide = carbon dioxide; carbonmonoxide = carbon monoxide
    hydrogensulfide = hydrogen sulfide
    co2 = carbon dioxide; scco2 = carbon dioxide; h2o = water; n2 = nitrogen; ch4 = methane
    ic4 = isobutane; ic5 = isopentane; neoc5 = neopentane; ic8 = 2,2,4-trimethylpentane
    ibutane = isobutane; ipentane = isopentane; isooctane = 2,2,4-trimethylpentane
    c2h5oh = ethanol; ch3ch2oh = ethanol; ch3och3 = dimethyl ether; ch3coch3 = acetone
    (ch3)2co = acetone; ch3cooh = acetic acid; hcooh = formic acid; ch3cn = acetonitrile
    c6h5ch3 = toluene; c6h5oh = phenol; steam = water
    meoh = methanol; etoh = ethanol; ipa = 2-propanol; iproh = 2-propanol; nproh = 1-propanol
    1proh = 1-propanol; 2proh = 2-propanol; nbuoh = 1-butanol; 1buoh = 1-butanol
    2buoh = 2-butanol; ibuoh = 2-methyl-1-propanol; tbuoh = 2-methyl-2-propanol
    meg = ethylene glycol; eg = ethylene glycol; deg = diethylene glycol; teg = triethylene glycol
    treg = tetraethylene glycol; mpg = 1,2-propanediol; propyleneglycol = 1,2-propanediol
    mea = monoethanolamine; mdea = methyldiethanolamine; dmea = 2-(dimethylamino)ethanol
    deea = 2-(diethylamino)ethanol; aeea = 2-(2-aminoethylamino)ethanol; pz = piperazine
    eda = ethylenediamine; deta = diethylenetriamine; teta = triethylenetetramine
    tepa = tetraethylenepentamine; degdme = diglyme; dpg = dipropylene glycol
    mek = 2-butanone; mibk = 4-methyl-2-pentanone; mipk = 3-methyl-2-butanone
    thf = tetrahydrofuran; 2methf = 2-methyltetrahydrofuran; et2o = diethyl ether
    mtbe = methyl tert-butyl ether; etbe = ethyl tert-butyl ether; dipe = diisopropyl ether
    tame = tert-amyl methyl ether; cpme = cyclopentyl methyl ether
    etoac = ethyl acetate; acoet = ethyl acetate; meoac = methyl acetate; buoac = butyl acetate
    acoh = acetic acid; hoac = acetic acid; hac = acetic acid; tfa = trifluoroacetic acid
    dmc = dimethyl carbonate; emc = ethyl methyl carbonate; mma = methyl methacrylate
    gbl = gamma-butyrolactone; gvl = gamma-valerolactone; vam = vinyl acetate
    dmso = dimethyl sulfoxide; dmf = n,n-dimethylformamide; dmac = n,n-dimethylacetamide
    nmp = 1-methyl-2-pyrrolidone; nfm = n-formylmorpholine; mecn = acetonitrile
    dcm = dichloromethane; vcm = vinyl chloride; edc = 1,2-dichloroethane
    hfip = 1,1,1,3,3,3-hexafluoro-2-propanol; mch = methylcyclohexane; mcp = methylcyclopentane
    mm = hexamethyldisiloxane; hmdso = hexamethyldisiloxane; mdm = octamethyltrisiloxane
    d4 = octamethylcyclotetrasiloxane; d5 = decamethylcyclopentasiloxane
    teos = tetraethyl orthosilicate; tbp = tributyl phosphate
"""
# The first meaning is by far the likeliest in this field.
_USUAL = """
    pg = 1,2-propanediol | propyl gallate
    amp = 2-amino-2-methyl-1-propanol | adenosine monophosphate
    mae = 2-(methylamino)ethanol | maleic acid
    dga = 2-(2-aminoethoxy)ethanol | diglycolic acid
    acn = acetonitrile | acrylonitrile
    dec = diethyl carbonate | decane
    ec = ethylene carbonate | ethyl cellulose
    dms = dimethyl sulfide | dimethyl sulfate
    tba = 2-methyl-2-propanol | tributylamine
    ea = ethyl acetate | ethyl acrylate | ethanolamine
    eo = ethylene oxide | an essential oil
    hydrochloricacid = hydrogen chloride | its solution in water
    hydrofluoricacid = hydrogen fluoride | its solution in water
"""
_AMBIGUOUS = """
    dme = dimethyl ether | 1,2-dimethoxyethane
    dea = diethanolamine | diethylamine
    tea = triethanolamine | triethylamine
    xylene = o-xylene | m-xylene | p-xylene
    cresol = o-cresol | m-cresol | p-cresol
"""
_UNSETTLED = """
    dipa = diisopropanolamine | diisopropylamine
    mipa = 1-amino-2-propanol | isopropylamine
    dma = dimethylamine | n,n-dimethylacetamide | n,n-dimethylaniline
    tma = trimethylamine | trimethylaluminium
    tfe = 2,2,2-trifluoroethanol | tetrafluoroethylene
    tce = trichloroethylene | 1,1,1-trichloroethane | tetrachloroethylene
    dce = 1,2-dichloroethane | 1,1-dichloroethane | 1,1-dichloroethylene
    dee = diethyl ether | 1,2-diethoxyethane
    dbe = dibutyl ether | 1,2-dibromoethane
    pc = propylene carbonate | polycarbonate
    ma = methyl acetate | methyl acrylate | methylamine | maleic anhydride
    ba = butyl acetate | butyl acrylate | benzyl alcohol | benzoic acid
    tegdme = tetraglyme | triglyme
    tms = sulfolane | tetramethylsilane
"""


def _meanings(table: str) -> dict[str, list[str]]:
    pairs = (item.split(" = ") for item in re.split(r"[;\n]", table) if item.strip())
    return {short.strip(): names.split(" | ") for short, names in pairs}


MEANINGS = _meanings(_SETTLED) | _meanings(_USUAL)
"""What each shorthand is taken for, and then what else it is in use for."""
AMBIGUOUS = _meanings(_AMBIGUOUS)
"""Names in common use for more than one compound, which are refused wherever they stand."""
UNSETTLED = _meanings(_UNSETTLED)
"""Others with no usual meaning. They are unknown, and so free for a component of one's own."""


def key(name: str) -> str:
    """The form in which the tables hold a name. The symbols of elements, like Ba, have none."""
    return "" if re.fullmatch("[A-Z][a-z]", name) else re.sub(r"[-\s]", "", name.lower())


def meanings(name: str) -> list[str]:
    """The full names for shorthand such as nC10 or THF, the usual one first."""
    alkanes = _ALKANES.split()
    if (match := re.fullmatch(r"n?c([1-9]\d?)", key(name))) and int(match[1]) <= len(alkanes):
        return [alkanes[int(match[1]) - 1]]
    return MEANINGS.get(key(name), [])
