"""Writes small ThermoML documents."""

TEMPERATURE, PRESSURE = ("Temperature, K",), ("Pressure, kPa",)
BUBBLE_PRESSURE = ("Vapor or sublimation pressure, kPa",)
COMPOUNDS = [("carbon dioxide", "CO2"), ("ethanol", "C2H6O"), ("water", "H2O")]


def liquid(compound, name="Mole fraction"):
    return name, compound, "Liquid"


def vapour(compound):
    return "Mole fraction", compound, "Gas"


def _number(compound):
    return f"<RegNum><nOrgNum>{compound}</nOrgNum></RegNum>" if compound else ""


def _definition(role, short, name, compound=None, phase="Liquid"):
    kind = "eComponentComposition" if compound else f"e{name.split(',')[0].split()[-1].title()}"
    return (
        f"<{role}ID><{role}Type><{kind}>{name}</{kind}></{role}Type>{_number(compound)}</{role}ID>"
        f"<{short}PhaseID><e{short}Phase>{phase}</e{short}Phase></{short}PhaseID>"
    )


def _property(name, compound=None, phase="Liquid"):
    return (
        "<nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><Group>"
        f"<ePropName>{name}</ePropName></Group></PropertyGroup>{_number(compound)}"
        f"</Property-MethodID><PropPhaseID><ePropPhase>{phase}</ePropPhase></PropPhaseID>"
        "<ePresentation>Direct value, X</ePresentation>"
    )


def block(
    measured,
    variables,
    rows,
    constraint=None,
    compounds=(1, 2),
    phases=("Liquid", "Gas"),
    uncertainty=("", ""),
):
    """Each row holds the variables' values, then the property's."""
    parts = [f"<Component>{_number(compound)}</Component>" for compound in compounds]
    parts += [f"<Property>{_property(*measured)}{uncertainty[0]}</Property>"]
    parts += [f"<PhaseID><ePhase>{phase}</ePhase></PhaseID>" for phase in phases]
    if constraint:
        parts += [
            f"<Constraint>{_definition('Constraint', 'Constraint', *constraint[0])}"
            f"<nConstraintValue>{constraint[1]}</nConstraintValue></Constraint>"
        ]
    parts += [
        f"<Variable><nVarNumber>{n}</nVarNumber>{_definition('Variable', 'Var', *v)}</Variable>"
        for n, v in enumerate(variables, start=1)
    ]
    for *values, result in rows:
        parts += ["<NumValues>"]
        parts += [
            f"<VariableValue><nVarNumber>{n}</nVarNumber><nVarValue>{v}</nVarValue></VariableValue>"
            for n, v in enumerate(values, start=1)
        ]
        parts += [
            f"<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{result}</nPropValue>"
            f"{uncertainty[1]}</PropertyValue></NumValues>"
        ]
    return f"<PureOrMixtureData>{''.join(parts)}</PureOrMixtureData>"


def document(*blocks, compounds=COMPOUNDS, cited=True):
    citation = "<Citation><sAuthor>Laboratory A</sAuthor><sDOI>10.1000/x</sDOI></Citation>"
    listed = "".join(
        f"<Compound>{_number(n)}<sCommonName>{name}</sCommonName>"
        f"<sFormulaMolec>{formula}</sFormulaMolec></Compound>"
        for n, (name, formula) in enumerate(compounds, start=1)
    )
    return (
        '<?xml version="1.0"?><DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">'
        f"{citation * cited}{listed}{''.join(blocks)}</DataReport>"
    )
