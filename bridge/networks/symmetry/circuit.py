"""The symmetry network as an integer circuit.

    input -> detectors <- chance        `detectors` is graded

The points spike at step 0, and reach each detector after their distance. With a full leak, a detector fires when
enough of them coincide. How many are enough depends on the step and, for a z-score, on the picture. So the detectors'
threshold is fixed, at the most that could ever coincide, and at each step `chance` adds that threshold less the most
that must not fire them.

A detector keeps nothing from step to step, and a frame lasts until the slowest spike has arrived. So it ends at rest.
"""

import numpy as np

from bridge.chip.bundles import one_to_all
from bridge.chip.circuit import Circuit, Source, graded_spikes
from bridge.chip.connections import Convolution
from bridge.chip.mapping import ChipMapping, inexpressible
from bridge.chip.parts import graded
from bridge.core.activity import Activity, Array, Shape, Spikes
from bridge.core.errors import InputError
from bridge.networks.symmetry.drive import drive
from bridge.networks.symmetry.parameters import SymmetryParameters
from bridge.networks.symmetry.wiring import NO_SYNAPSE, response, wire


def _largest_weight(params: SymmetryParameters) -> int:
    return params.intensity_levels if params.weighting == "intensity" else 1


def _most_coincidences(params: SymmetryParameters) -> int:
    """The most weight that any picture can bring to one detector in one step."""
    wiring = wire(params)
    return _largest_weight(params) * int(wiring.ring_sizes[wiring.fields[0]][0].max())


def _chance(stimulus: Array, params: SymmetryParameters) -> Array:
    """For each step: what lifts a detector to its threshold with the most coincidences that must not fire it."""
    wiring, most = wire(params), _most_coincidences(params)
    gain, bias = drive(wiring.fields[0], stimulus[None], params)
    needed = wiring.threshold + wiring.constant_leak - bias
    enough = -(-needed // np.where(gain > 0, gain, 1))  # rounded up
    too_few = np.where(gain > 0, np.minimum(enough - 1, most), most)
    return np.asarray(most - too_few, np.int64)


class SymmetryMapping(ChipMapping[SymmetryParameters]):
    output = "detectors"

    def circuit(self, size: Shape, params: SymmetryParameters) -> Circuit:
        if params.leak != 1:
            raise inexpressible("a partial leak that stops at zero", "leak=1")
        wiring = wire(params)
        if len(wiring.fields) > 1 or wiring.fields[0].sync or params.takes_stack:
            raise inexpressible("the graded neurons of sets, layers and feedback", "one layer and one set")
        height, width = size
        plane, pixels, threshold = (1, height, width), height * width, _most_coincidences(params)
        delays = wiring.fields[0].stencils[0][::-1, ::-1]  # as the detector sees its points
        rings = (delays != NO_SYNAPSE).astype(np.int64)[None, None]
        return Circuit(
            populations=[graded("detectors", plane, vth=threshold)],
            connections=[
                Convolution("input", "detectors", rings, (params.radius, params.radius), delays.clip(min=0)),
                one_to_all("chance", "detectors", pixels, 1),
            ],
            steps=wiring.steps,
            inputs=[
                Source("input", plane, _largest_weight(params), most_spikes=pixels),
                Source("chance", (1,), threshold, most_spikes=wiring.steps - 1),
            ],
        )

    def input_spikes(self, stimulus: Array, params: SymmetryParameters) -> dict[str, Spikes]:
        if stimulus.max() > _largest_weight(params):
            raise InputError(
                f"this circuit takes weights up to {_largest_weight(params)}, but got {stimulus.max()}; "
                "set weighting=intensity, and intensity_levels to the largest weight"
            )
        sent_a_step_ahead = _chance(stimulus, params)[1:, None]
        return {"input": Spikes.at_step(0, stimulus), "chance": graded_spikes(sent_a_step_ahead)}

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: SymmetryParameters) -> Activity:
        """A detector's payload is its coincidences plus `chance`. The fused model's is their score."""
        wiring, fired = wire(params), run.spikes["detectors"]
        assert fired.values is not None
        steps, tally = fired.steps, np.zeros(stimulus.size, np.int64)
        coincidences = fired.values - _chance(stimulus, params)[steps]
        payloads = drive(wiring.fields[0], stimulus[None], params).added(coincidences, steps) - wiring.constant_leak
        if len(wiring.pooling):
            np.add.at(tally, fired.neurons, wiring.pooling[steps] * payloads**2)
        else:
            np.maximum.at(tally, fired.neurons, payloads)
        spikes = {"input": Spikes.at_step(0, stimulus), "detectors": Spikes.from_events(steps, fired.neurons, payloads)}
        return Activity(run.steps, {"response": response(tally.reshape(stimulus.shape), wiring)}, spikes)
