"""Writes small ThermoML documents, and reads them."""

import json
from xml.etree import ElementTree

from tieline.datasets.findings import Findings
from tieline.datasets.reading import finish, make_request
from tieline.datasets.thermoml.document import read_thermoml

TEMPERATURE, PRESSURE = ("Temperature, K",), ("Pressure, kPa",)
BUBBLE_PRESSURE = ("Vapor or sublimation pressure, kPa",)
COMPOUNDS = [("carbon dioxide", "CO2"), ("ethanol", "C2H6O"), ("water", "H2O")]


def liquid(compound, name="Mole fraction"):
    return name, compound, "Liquid"


def vapour(compound):
    return "Mole fraction", compound, "Gas"


def _number(compound):
    return f"<RegNum><nOrgNum>{compound}</nOrgNum></RegNum>" if compound else ""


def _solvent(compounds):
    return f"<Solvent>{''.join(map(_number, compounds))}</Solvent>" if compounds else ""


def _phase(name, compound=None):
    return f"<PhaseID><ePhase>{name}</ePhase>{_number(compound)}</PhaseID>"


def _definition(role, short, name, compound=None, phase="Liquid", solvent=()):
    kind = "eComponentComposition" if compound else f"e{name.split(',')[0].split()[-1].title()}"
    return (
        f"<{role}ID><{role}Type><{kind}>{name}</{kind}></{role}Type>{_number(compound)}</{role}ID>"
        f"<{short}PhaseID><e{short}Phase>{phase}</e{short}Phase></{short}PhaseID>{_solvent(solvent)}"
    )


def _property(name, compound=None, phase="Liquid", solvent=()):
    return (
        "<nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><Group>"
        f"<ePropName>{name}</ePropName></Group></PropertyGroup>{_number(compound)}"
        f"</Property-MethodID><PropPhaseID><ePropPhase>{phase}</ePropPhase></PropPhaseID>"
        f"<ePresentation>Direct value, X</ePresentation>{_solvent(solvent)}"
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
    parts += [_phase(phase) if isinstance(phase, str) else _phase(*phase) for phase in phases]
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


def _described(compound):
    """A compound is its name and formula, or else XML."""
    template = "<sCommonName>{}</sCommonName><sFormulaMolec>{}</sFormulaMolec>"
    return compound if isinstance(compound, str) else template.format(*compound)


def document(*blocks, compounds=COMPOUNDS, cited=True):
    citation = "<Citation><sAuthor>Laboratory A</sAuthor><sDOI>10.1000/x</sDOI></Citation>"
    listed = "".join(
        f"<Compound>{_number(n)}{_described(compound)}</Compound>"
        for n, compound in enumerate(compounds, start=1)
    )
    return (
        '<?xml version="1.0"?><DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">'
        f"{citation * cited}{listed}{''.join(blocks)}</DataReport>"
    )


def as_json(text):
    """A document in the archive's JSON form."""

    def converted(element):
        if not len(element):
            try:
                return json.loads(element.text)
            except (TypeError, ValueError):
                return element.text
        children = {}
        for child in element:
            children.setdefault(child.tag.rpartition("}")[2], []).append(converted(child))
        merged = {tag: found if len(found) > 1 else found[0] for tag, found in children.items()}
        return merged | {"tml_elements": list(children)}

    return json.dumps(converted(ElementTree.fromstring(text)))


def reading_of(text, components=None, kinds="all"):
    request, findings = make_request(components, None, None, None, kinds), Findings("report")
    return finish(read_thermoml(text.encode(), request, findings), request, findings)


def only(text, **options):
    (data,) = reading_of(text, **options).measurements
    return data
