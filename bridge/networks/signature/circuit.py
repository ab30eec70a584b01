"""The Ripple Pond Network as an integer circuit.

    sensors -> relays -> sum        `relays` also feed the next ring inwards; `sum` is graded

`sensors` is the input, and spikes at the steps at which the shutter opens. With the asynchronous shutter it is a
population between the input `light` and the relays, so all is a step later. The graded `inhibitor` then counts the
spikes of sensors and relays, and blocks the sensors.

Every neuron forgets within a step, and a frame lasts until the last spike has left the disc. So it ends at rest.
"""

from dataclasses import replace

import numpy as np

from bridge.chip.bundles import all_to_one, one_to_all, one_to_one
from bridge.chip.circuit import Circuit, Population, Source
from bridge.chip.connections import Bundle, Convolution
from bridge.chip.limits import WEIGHT_EXP_RANGE
from bridge.chip.mapping import ChipMapping
from bridge.chip.parts import Part, graded
from bridge.core.activity import Activity, Array, Shape, Spikes
from bridge.networks.signature import wiring
from bridge.networks.signature.parameters import SignatureParameters

FROM_OUTER_RING = np.array([[0, 0, 0], [0, 0, 0], [0, 1, 0]])  # square, because NIR assumes so
LIGHT_TO_SENSORS_STEPS = 1
RECOVERY_STEPS = 3  # for the inhibitor's last spike to reach the sensors, and for them to forget it


def _offered_light(stimulus: Array, params: SignatureParameters) -> Spikes:
    offered = wiring.offered_frames(len(stimulus), params)
    open_steps = np.flatnonzero(offered != wiring.CLOSED)
    return Spikes.joined([Spikes.at_step(step, stimulus[offered[step]]) for step in open_steps])


def relays_of_equal_discs(discs: int, rings: int, arms: int) -> Part:
    """Each relay hears its sensor and the next ring out. As convolutions, these cost a core only one kernel."""
    for_each_disc = np.ones((discs, 1, 1, 1), np.int64)
    return Part(
        [Population("relays", (discs, rings, arms), vth=0)],
        [
            Convolution("sensors", "relays", for_each_disc, groups=discs),
            Convolution("relays", "relays", for_each_disc * FROM_OUTER_RING, padding=(1, 1), groups=discs),
        ],
    )


def _relays(total_rings: int, params: SignatureParameters) -> Part:
    if params.densities == 1:
        return relays_of_equal_discs(wiring.disc_count(total_rings, params), params.rings, params.arms)
    size, inward = total_rings * params.arms, wiring.inward_synapses(total_rings, params)
    return Part(
        [Population("relays", size, vth=0)],
        [
            one_to_one("sensors", "relays", size, 1),
            Bundle("relays", "relays", lambda: inward, len(inward.sources), fan_in=1, weight=1),
        ],
    )


def _with_asynchronous_shutter(pond: Circuit) -> Circuit:
    (sensors,), size = pond.inputs, pond.size("sensors")
    # The exponent keeps a large count within the sensors' bits. Lava rounds down, so a count of 1 still blocks them.
    blocking = one_to_all("inhibitor", "sensors", size, -1, weight_exp=min(WEIGHT_EXP_RANGE))
    return Circuit(
        populations=[
            *pond.populations,
            Population("sensors", sensors.shape, vth=0),
            graded("inhibitor", 1),
        ],
        connections=[
            *pond.connections,
            one_to_one("light", "sensors", size, 1),
            all_to_one("sensors", "inhibitor", size, 1),
            all_to_one("relays", "inhibitor", size, 1),
            blocking,
        ],
        steps=LIGHT_TO_SENSORS_STEPS + pond.steps + RECOVERY_STEPS,
        inputs=[replace(sensors, name="light")],
    )


class SignatureMapping(ChipMapping[SignatureParameters]):
    output = "sum"
    also_read = ("sensors",)

    def frame_size(self, stimulus_shape: Shape, params: SignatureParameters) -> Shape:
        """Frames × rings × arms: the frames set the number of steps, and the rings the number of discs."""
        return stimulus_shape

    def circuit(self, size: Shape, params: SignatureParameters) -> Circuit:
        frames, total_rings, arms = size
        offered = wiring.offered_frames(frames, params)
        most_spikes = int(np.count_nonzero(offered != wiring.CLOSED)) * total_rings * arms
        relays = _relays(total_rings, params)
        summed = wiring.summing_synapses(total_rings, params)
        pond = Circuit(
            populations=[*relays.populations, graded("sum", wiring.disc_count(total_rings, params))],
            connections=[
                *relays.connections,
                Bundle("relays", "sum", lambda: summed, len(summed.sources), fan_in=arms, weight=1),
            ],
            steps=len(offered),
            inputs=[Source("sensors", relays.populations[0].shape, 1, most_spikes)],
        )
        return _with_asynchronous_shutter(pond) if params.shutter == "asynchronous" else pond

    def input_spikes(self, stimulus: Array, params: SignatureParameters) -> dict[str, Spikes]:
        return {"light" if params.shutter == "asynchronous" else "sensors": _offered_light(stimulus, params)}

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: SignatureParameters) -> Activity:
        if params.shutter == "asynchronous":
            spikes = {name: layer.later(-LIGHT_TO_SENSORS_STEPS) for name, layer in run.spikes.items()}
        else:
            spikes = {"sensors": _offered_light(stimulus, params), **run.spikes}
        steps, sums = len(wiring.offered_frames(len(stimulus), params)), spikes["sum"]
        pattern = np.zeros((circuit.size("sum"), steps - wiring.SUM_LATENCY), np.int32)
        pattern[sums.neurons, sums.steps - wiring.SUM_LATENCY] = sums.values
        onsets = np.unique(spikes["sensors"].steps).astype(np.int64)
        return Activity(steps, {"pattern": pattern, "onsets": onsets}, spikes)
