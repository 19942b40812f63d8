"""The public names are a promise: later releases may add to them, and remove none."""

import subprocess
import sys

import tieline as tl
import tieline.testing

PROMISED = """
ActivityModel AlphaFunction AssociationTerm Azeotrope Band BinaryInteraction Bootstrap Branch
Calculated Candidate Component Constant Correlation CriticalLine CriticalPoint CubicEquationOfState
Dataset Envelope EquationOfState Excess FitResult Flash Grade Grading HeatCapacities HelmholtzTerm
IdealGas InputError Measurement Measurements MixingRule Model NoSolution NotConverged
ObjectiveFunction Paper PaperIsotherm Parameter ParameterBank ParameterSet Part Phase PhaseDiagram
PluginError Point Predicted Property PropertyState PureData PureFit R Reading Real Reproduction
Saturation SaturationPoint Score Slot Solid SolidSolubility Stability Standing State Study StudyFit
SubsetResult ThreePhase TielineError Validity Values Worksheet bootstrap bubble_pressure
bubble_temperature combine compare component confidence_band correlate critical_line critical_point
derivative dew_pressure dew_temperature envelope estimate_component excess export fit fit_pure flash
grade hookimpl ideal_gas inspect_data ln_gamma load_dataset load_datasets load_model load_study
objective parameter_sets plot_band plot_critical_line plot_data plot_diagram plot_envelope plot_fit
plot_model published_model pure_data pxy read_components read_dataset read_datasets
read_measurements read_pure_data read_study reproduce saturation save_figure second_virial
site_fractions solid_solubility solve stability state three_phase txy where write_grades
write_report write_reproduction
"""
PROMISED_TO_PLUGIN_AUTHORS = "Case Conformance LAWS Law Report Verdict check_model check_part"


def test_the_public_names_are_the_promised_ones():
    assert sorted(tl.__all__) == PROMISED.split()
    assert sorted(tieline.testing.__all__) == PROMISED_TO_PLUGIN_AUTHORS.split()


def test_every_public_class_and_function_is_documented():
    values = {name: getattr(tl, name) for name in tl.__all__}
    assert [name for name, value in values.items() if callable(value) and not value.__doc__] == []


def test_importing_and_asking_for_help_load_nothing_slow():
    program = "import sys; from tieline.cli.main import main; main(['--help']); print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    assert "compare" in output
    assert not {"numba", "scipy", "matplotlib", "chemicals", "CoolProp"} & set(output.split())
