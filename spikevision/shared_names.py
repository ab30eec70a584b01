"""The public names that belong to no one network."""

from bridge.chip.circuit import Circuit, Input, Population
from bridge.chip.connections import Convolution, Projection
from bridge.chip.fit import Fit
from bridge.core.activity import Spikes
from bridge.core.errors import BackendError, InputError, ParameterError, RunError, SpikevisionError
from bridge.core.match import Match
from bridge.core.result import Result
from spikevision.building import build_circuit
from spikevision.circuits import CircuitRun, run_circuit
from spikevision.crosschecking import CrossCheck, crosscheck
from spikevision.exporting import export
from spikevision.fitting import fit
from spikevision.lava_graphs import from_lava
from spikevision.learning import learn
from spikevision.loading import load
from spikevision.network import Network
from spikevision.reading.events import read_events
from spikevision.recognition import recognize

__all__ = [
    "BackendError", "Circuit", "CircuitRun", "Convolution", "CrossCheck", "Fit", "Input", "InputError", "Match",
    "Network", "ParameterError", "Population", "Projection", "Result", "RunError", "Spikes", "SpikevisionError",
    "build_circuit", "crosscheck", "export", "fit", "from_lava", "learn", "load", "read_events", "recognize",
    "run_circuit",
]  # fmt: skip
