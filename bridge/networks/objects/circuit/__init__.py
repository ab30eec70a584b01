"""The network as an integer circuit: contrast -> figure -> holes filled -> depth -> the levelled wave sheet.

Every neuron before the sheet either forgets within a step, or is a latch that the frame's own spikes empty. So all is
at rest when the sheet's `done` fires.
"""

import numpy as np

from bridge.chip.circuit import Circuit, Source
from bridge.chip.levelled_sheet import LAYERS as SHEET_LAYERS
from bridge.chip.mapping import ChipMapping
from bridge.chip.parts import Part
from bridge.chip.wave_labels import spike_steps
from bridge.core.activity import Activity, Array, Shape, Spikes, spikes_of_one_neuron
from bridge.networks.objects.circuit.depth import Outlines, depth_wave, onto_sheet
from bridge.networks.objects.circuit.figure import figure_cells
from bridge.networks.objects.circuit.holes import ground_wave, latest_inside_step
from bridge.networks.objects.parameters import ObjectParameters
from bridge.networks.objects.wiring import FIGURE_STEP, FULL_CONTRAST, STEPS_FROM_REPORT_TO_INSIDE, Wiring

# Those that the kernel records too. `ground` and `inside` exist only with `fill_holes`.
LAYERS = (
    *("pool", "noise", "peak", "noise_inhibitor", "peak_inhibitor", "on", "strong", "crests", "figure"),
    *("ground", "inside", "front", "specks", *SHEET_LAYERS),
)


class ObjectMapping(ChipMapping[ObjectParameters]):
    output = "pixels"

    def circuit(self, size: Shape, params: ObjectParameters) -> Circuit:
        height, width = size
        wiring = Wiring(height, width, params)
        parts = [figure_cells(wiring)]
        if params.fill_holes:
            parts.append(ground_wave(wiring))
            outlines = Outlines("inside", cue="ground_done", steps_after_cue=STEPS_FROM_REPORT_TO_INSIDE)
            latest_outlines_step = latest_inside_step(wiring)
        else:
            outlines = Outlines("figure", cue="start", steps_after_cue=FIGURE_STEP)
            latest_outlines_step = FIGURE_STEP
        parts += [depth_wave(wiring, outlines), onto_sheet(wiring, outlines), wiring.sheet.parts(started_by="deadline")]
        return Part.joined(*parts).circuit(
            steps=latest_outlines_step + wiring.most_depth + wiring.sheet.most_steps(),
            inputs=[
                Source("contrast", wiring.plane, FULL_CONTRAST, wiring.pixels, signed=True),
                Source("start", (1,), 1, 1),
            ],
            stop_on="done",
        )

    def input_spikes(self, stimulus: Array, params: ObjectParameters) -> dict[str, Spikes]:
        contrast = stimulus.astype(np.int32) - FULL_CONTRAST
        return {"contrast": Spikes.at_step(0, contrast), "start": spikes_of_one_neuron([0])}

    def translate(self, run: Activity, circuit: Circuit, stimulus: Array, params: ObjectParameters) -> Activity:
        outputs = {"spike_step": spike_steps(run.spikes["pixels"], stimulus.shape)}
        return Activity(run.steps, outputs, {name: run.spikes[name] for name in LAYERS if name in run.spikes})
