"""The first tie line of a feed's envelope."""

from tieline.engine.memory import Array, data, vector
from tieline.engine.native import entry
from tieline.equilibrium.phase.fluid import open_fluid, workspace_size
from tieline.equilibrium.saturation.coexistence import LN_P
from tieline.equilibrium.saturation.judging import Question
from tieline.equilibrium.saturation.point_solver import THOROUGH, find_saturation_point


@entry
def saturation_state(model: Array, z: Array, bubble: bool, P: float, state: Array) -> int:
    """The state of the bubble or dew point at a pressure. Returns an outcome."""
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    question = Question(bubble, LN_P, P, False)
    return find_saturation_point(fluid, data(z), question, THOROUGH, data(state))
