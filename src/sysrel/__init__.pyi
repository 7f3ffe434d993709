# For type checkers and editors, which cannot see the names that load on first use.
from sysrel.budget import limits
from sysrel.distributions.elementary import Exponential, Fixed, PiecewiseHazard, Weibull
from sysrel.distributions.special import DM, DN, Gamma, Lognormal, Normal
from sysrel.errors import (
    Error,
    LimitError,
    MemoryLimitError,
    ModelError,
    TimeLimitError,
    UnsupportedError,
)
from sysrel.model.block import Block, Duty, ProofTest
from sysrel.model.common_cause import CommonCause
from sysrel.model.design import Design, Kind, Slot
from sysrel.model.dual import dual
from sysrel.model.from_graph import network
from sysrel.model.groups import load_sharing, standby
from sysrel.model.mission import Environment, Phase
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import (
    Diagram,
    Structure,
    atleast,
    from_cuts,
    from_paths,
    parallel,
    series,
)
from sysrel.parameters.formula import Parameter
from sysrel.parameters.uncertainty import Uncertainty
from sysrel.system import System, load
from sysrel.system.designing import fit

__version__: str
__all__ = [
    "DM",
    "DN",
    "Block",
    "CommonCause",
    "Design",
    "Diagram",
    "Duty",
    "Environment",
    "Error",
    "Exponential",
    "Fixed",
    "Gamma",
    "Kind",
    "LimitError",
    "Lognormal",
    "MemoryLimitError",
    "ModelError",
    "Normal",
    "Parameter",
    "Phase",
    "PiecewiseHazard",
    "ProofTest",
    "Slot",
    "StateGraph",
    "Structure",
    "System",
    "TimeLimitError",
    "Uncertainty",
    "UnsupportedError",
    "Weibull",
    "atleast",
    "dual",
    "fit",
    "from_cuts",
    "from_paths",
    "limits",
    "load",
    "load_sharing",
    "network",
    "parallel",
    "series",
    "standby",
]
