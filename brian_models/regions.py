"""The region network in Brian2: the edge network's equations, whose output spikes drive the pooling and the sheet.

Those two are integer LIF neurons, so they are built from their circuit, in `bridge/networks/regions/circuit.py`.
"""

from dataclasses import replace

from brian2 import SpikeMonitor

from brian_models import circuit, edges
from brian_models.runner import Model, recorded_spikes
from bridge.chip.levelled_sheet import LAYERS
from bridge.chip.wave_labels import spike_steps
from bridge.core.activity import Array, CircuitProbe
from bridge.networks.regions.circuit import after_edges, timing_spikes
from bridge.networks.regions.parameters import RegionParameters
from bridge.networks.regions.wiring import Pooling


def build(stimulus: Array, params: RegionParameters) -> Model:
    height, width = stimulus.shape[-2:]
    edge_model, pooling = edges.build(stimulus, params.edges), Pooling(height, width, params)
    sheet_model = circuit.build(
        after_edges(pooling).with_input_spikes(timing_spikes(pooling)),
        CircuitProbe(LAYERS),
        senders={"output": edge_model.layers["output"].group},
    )
    monitor = SpikeMonitor(sheet_model.layers["pixels"].group)

    def read_out() -> dict[str, Array]:
        return {"spike_step": spike_steps(recorded_spikes(monitor), (height, width))} | edge_model.read_out()

    unrecorded = [layer.group for name, layer in sheet_model.layers.items() if name not in LAYERS]
    edge_objects = [*(layer.group for layer in edge_model.layers.values()), *edge_model.others]
    return replace(
        sheet_model,
        layers=edge_model.layers | {name: sheet_model.layers[name] for name in LAYERS},
        others=[*edge_model.others, *sheet_model.others, *unrecorded, monitor],
        read_out=read_out,
        early=(edge_model.steps, edge_objects),  # the picture is shown for no longer
    )
