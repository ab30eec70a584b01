"""Put the edge circuit's layers together, and read its spikes as the fused model's."""

import numpy as np

from bridge.chip.circuit import Circuit
from bridge.chip.connections import Connection
from bridge.chip.mapping import ChipMapping, inexpressible
from bridge.chip.parts import Part
from bridge.core.activity import Activity, Array, Shape, Spikes
from bridge.networks.edges.circuit import contours, differences
from bridge.networks.edges.circuit.filters import Channel, filter_neurons
from bridge.networks.edges.circuit.output import onto_output, output_neurons
from bridge.networks.edges.circuit.timing import FILTER_LAG, timetable
from bridge.networks.edges.parameters import COLOUR_CHANNELS, EdgeParameters
from bridge.networks.edges.wiring import channel_count

SHARE_WITHIN_ONE_SPIKE = 0.99


def _channels(size: Shape, params: EdgeParameters) -> list[Channel]:
    count = COLOUR_CHANNELS if params.colour_gain else channel_count(size)
    return [Channel(params, index, count) for index in range(count)]


def _must_be_told_of_grey(params: EdgeParameters) -> bool:
    """Silent colour filters add nothing to a sum, but in eq 14 they differ from a neighbour that fires."""
    return params.combine == "differences" and params.colour_gain != 0


class EdgeMapping(ChipMapping[EdgeParameters]):
    output = "output"
    crosscheck_side = 15  # two stray pixels still leave 99%
    stock_lava_gain = 3  # its kernels stay convolutions there
    approximation = "99% of pixels within one spike, since weights and decays are rounded to the chip's bits"

    def frame_size(self, stimulus_shape: Shape, params: EdgeParameters) -> Shape:
        """Without `colour_gain` no picture gives colour channels, but a Process may be built to take them."""
        return stimulus_shape[-2:] if params.colour_gain else stimulus_shape

    def circuit(self, size: Shape, params: EdgeParameters) -> Circuit:
        if params.neuron != "reduced":
            raise inexpressible(f"neuron={params.neuron}", "neuron=reduced")
        channels, plane = _channels(size, params), size[-2:]
        filters = len(channels) * params.filters_per_channel

        inputs = [channel.source(plane) for channel in channels]
        links: list[Connection] = [channel.connection() for channel in channels]
        populations = [filter_neurons(params, len(channels), plane)]
        if params.thin:
            whole = Part.joined(Part(populations, links, inputs), contours.layers(params, len(channels), plane))
            return whole.circuit(timetable(params).frame_steps)
        shares = np.ones(filters, np.int64)
        if params.combine == "differences":
            populations.append(differences.relay_neurons(filters, plane))
            links.append(differences.from_filters(params, filters, _must_be_told_of_grey(params)))
            shares = differences.relay_shares(filters)
        if _must_be_told_of_grey(params):
            inputs.append(differences.grey_source(params, plane))
            links.append(differences.from_grey(filters))
        links += onto_output(params, populations[-1].name, shares)
        populations.append(output_neurons(params, shares, plane))
        return Circuit(populations, links, timetable(params).frame_steps, inputs)

    def input_spikes(self, stimulus: Array, params: EdgeParameters) -> dict[str, Spikes]:
        """A grey picture leaves the colour channels silent."""
        planes = stimulus.reshape(-1, *stimulus.shape[-2:])
        channels = _channels(stimulus.shape, params)
        spikes = {channel.name: channel.spikes(levels) for channel, levels in zip(channels, planes, strict=False)}
        if _must_be_told_of_grey(params):
            spikes[differences.GREY] = differences.grey_spikes(params, stimulus)
        return spikes | contours.clock_spikes(params, len(channels)) if params.thin else spikes

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: EdgeParameters) -> Activity:
        lags = {"filters": FILTER_LAG, "output": timetable(params).output_lag}
        lags |= contours.LAGS if params.thin else {}
        spikes = {name: run.spikes[name].later(-lag) for name, lag in lags.items() if name in run.spikes}
        strength = spikes["output"].counts(circuit.size("output")).astype(np.int32).reshape(stimulus.shape[-2:])
        return Activity(params.frame_steps, {"strength": strength}, spikes)

    def resembles(self, one: dict[str, Array], other: dict[str, Array], stimulus: Array) -> bool:
        return bool((abs(one["strength"] - other["strength"]) <= 1).mean() >= SHARE_WITHIN_ONE_SPIKE)
