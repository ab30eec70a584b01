"""The backends, behind one interface. A framework is imported only when its backend is opened."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from bridge.chip.circuit import Circuit
from bridge.chip.loaded import LoadedCircuit
from bridge.core.activity import Activity, Array, CircuitProbe, Probe, Shape
from bridge.core.parameters import Parameters, check_name
from spikevision.catalogue import BACKENDS, AnyDeclaration
from spikevision.circuits import check_available, load_circuit
from spikevision.crop import plane_of
from spikevision.declaration import Equations
from spikevision.memory_limit import brian2_bytes, circuit_bytes, refuse_above_limit

if TYPE_CHECKING:
    from lava_procs.process import NetworkProcess

SIZES_KEPT = 4


class Backend(ABC):
    def __init__(self, name: str, declaration: AnyDeclaration, params: Parameters) -> None:
        self.name = name
        self.declaration = declaration
        self.blueprint = declaration.blueprint()
        self.params = params

    def admit(self, image: Array) -> None:  # noqa: B027
        """Refuse an image that this backend cannot hold."""

    def crosscheck_side(self) -> int:
        return self.blueprint.crosscheck_side(self.params)

    @abstractmethod
    def run(self, stimulus: Array, probe: Probe) -> Activity: ...

    def close(self) -> None:  # noqa: B027
        """Release whatever stays live between runs."""


class OnKernel(Backend):
    """The network's own Process, with its fused kernel, in Lava's runtime."""

    def __init__(
        self, name: str, declaration: AnyDeclaration, params: Parameters, process: "type[NetworkProcess]"
    ) -> None:
        from lava_procs.live import LiveNetwork

        super().__init__(name, declaration, params)
        self._live = LiveNetwork(process, params)

    def run(self, stimulus: Array, probe: Probe) -> Activity:
        return self._live.run(stimulus, probe)

    def close(self) -> None:
        self._live.close()


class OnEquations(Backend):
    """The network's own equations in Brian2."""

    def __init__(
        self, name: str, declaration: AnyDeclaration, params: Parameters, build: Equations[Parameters]
    ) -> None:
        super().__init__(name, declaration, params)
        self._build = build

    def admit(self, image: Array) -> None:
        def bytes_for(*plane: int) -> float:
            shape = (len(image), *plane) if self.params.takes_stack else (*plane, *image.shape[2:])
            return brian2_bytes(*self.blueprint.brian2_size(shape, self.params))

        if not image.dtype.names:
            plane = plane_of(image, self.params.takes_stack)
            refuse_above_limit(self.name, bytes_for(*plane), lambda side: bytes_for(side, side))

    def run(self, stimulus: Array, probe: Probe) -> Activity:
        from brian_models.runner import simulate

        return simulate(lambda: self._build(stimulus, self.params), probe)[0]


class OnCircuit(Backend):
    """The network as an integer circuit: on the engine, Lava's simulated chip or a real one, or in Brian2."""

    def __init__(self, name: str, declaration: AnyDeclaration, params: Parameters) -> None:
        super().__init__(name, declaration, params)
        self.mapping = declaration.required(declaration.circuit(), "circuit", f"the {name} backend")
        self.runs_on = "loihi2-fast" if name == "lava" else name
        check_available(self.runs_on)
        self.circuit_for(self.blueprint.blank_stimulus(params).shape)  # says now if stock LIF will not do
        self._loaded: dict[tuple[Shape, bool], tuple[Circuit, LoadedCircuit]] = {}  # the least recently used first

    def circuit_for(self, stimulus_shape: Shape) -> Circuit:
        return self.mapping.circuit(self.mapping.frame_size(stimulus_shape, self.params), self.params)

    def circuit_of_side(self, side: int, stimulus_shape: Shape) -> Circuit:
        """The circuit for a square frame that is otherwise like that stimulus."""
        return self.circuit_for((*stimulus_shape[:-2], side, side))

    def crosscheck_side(self) -> int:
        """A larger crop is fairer to a tolerance that is a share of the pixels."""
        if self.runs_on == "loihi2-fast":
            return max(self.mapping.crosscheck_side, super().crosscheck_side())
        return self.mapping.crosscheck_side * self.mapping.stock_lava_gain

    def _admitted(self, stimulus_shape: Shape) -> Circuit:
        def bytes_at_side(side: int) -> float:
            return circuit_bytes(self.circuit_of_side(side, stimulus_shape), self.runs_on)

        circuit = self.circuit_for(stimulus_shape)
        refuse_above_limit(
            self.name,
            circuit_bytes(circuit, self.runs_on),
            bytes_at_side if self.blueprint.grows_with_image else None,
            has_kernel=lambda: self.declaration.kernel() is not None,
        )
        return circuit

    def _load(self, stimulus_shape: Shape, record: bool) -> tuple[Circuit, LoadedCircuit]:
        """Compiles once for each frame size. Each size keeps processes of its own, so only the last few stay."""
        key = self.mapping.frame_size(stimulus_shape, self.params), record
        if key not in self._loaded:
            circuit = self._admitted(stimulus_shape)
            if len(self._loaded) == SIZES_KEPT:
                self._loaded.pop(next(iter(self._loaded)))[1].close()
            heard = list(circuit.shapes) if record else [self.mapping.output, *self.mapping.also_read]
            self._loaded[key] = circuit, load_circuit(circuit, self.runs_on, CircuitProbe(heard))
        self._loaded[key] = self._loaded.pop(key)
        return self._loaded[key]

    def run(self, stimulus: Array, probe: Probe) -> Activity:
        circuit, loaded = self._load(stimulus.shape, probe.spikes)
        run = loaded.run(self.mapping.input_spikes(stimulus, self.params))
        activity = self.mapping.translate(run, circuit, stimulus, self.params)
        return activity if probe.spikes else Activity(activity.steps, activity.outputs)

    def close(self) -> None:
        while self._loaded:
            self._loaded.popitem()[1][1].close()


def open_backend(name: str, declaration: AnyDeclaration, params: Parameters) -> Backend:
    """A network without a kernel, or without equations, runs its circuit in that framework."""
    check_name("backend", name, BACKENDS)
    if name == "lava" and (process := declaration.kernel()):
        return OnKernel(name, declaration, params, process)
    if name == "brian2" and (build := declaration.equations()):
        return OnEquations(name, declaration, params, build)
    if own_part := {"lava": "kernel", "brian2": "Brian2 equations"}.get(name):
        declaration.required(declaration.circuit(), f"{own_part} or circuit", f"the {name} backend")
    return OnCircuit(name, declaration, params)
