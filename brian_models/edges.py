"""The edge network (Vemuru, 2020) as Brian2 equations.

    image -> a filter neuron for each pixel and receptive field -> an output neuron for each pixel

Each step integrates both layers, applies the threshold, delivers the spikes, and resets.
With `thin`, the layers in `contours.py` take the place of the output neurons.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from brian2 import NeuronGroup, SpikeMonitor, Synapses, defaultclock, mm, ms, msiemens, mV, uamp, ufarad
from scipy import ndimage
from scipy.special import exprel

from brian_models.contours import contour_model
from brian_models.runner import Layer, Model
from bridge.core.activity import Array, Shape
from bridge.networks.edges.parameters import EdgeParameters
from bridge.networks.edges.wiring import filter_bank

CONSTANTS = {
    # Conductance synapses, eq 5
    "E_rest": -70 * mV,
    "E_ex": 55.17 * mV,
    "E_in": -72.14 * mV,
    # The full Hodgkin-Huxley neuron, eq 1
    "V_rest": -60 * mV,
    "V_spike": -20 * mV,
    "E_Na": 55.17 * mV,
    "E_K": -72.14 * mV,
    "E_l": -49.42 * mV,
    "G_Na": 1.2 * msiemens / mm**2,
    "G_K": 0.36 * msiemens / mm**2,
    "g_l": 0.003 * msiemens / mm**2,
    "C": 0.01 * ufarad / mm**2,
    "I_threshold": 0.065 * uamp / mm**2,  # just above the onset of sustained firing
    "I_max": 0.8 * uamp / mm**2,  # well below depolarisation block
}

# In all three neurons, v is the potential above rest, u the synaptic drive, and d the constant drive from the
# receptive field. The `paper` preset has theta = 15 mV (eq 11), tau_s = 4 ms and tau_m = 10 ms.
REDUCED = """
du/dt = (d - u) / tau_s : volt  # eq 6 minus eq 7
dv/dt = (u - v) / tau_m : volt  # eq 9 without Na and K, which eq 10 solves
d : volt (constant)
"""

# Each conductance is scaled so that, at the threshold, it drives as its u would.
CONDUCTANCE = """
du/dt = (d - u) / tau_s : volt           # eq 6
du_in/dt = (d_in - u_in) / tau_s : volt  # eq 7
g_ex = u / (E_ex - (E_rest + theta)) : 1
g_in = u_in / ((E_rest + theta) - E_in) : 1
dv/dt = (-v - g_ex*(E_rest + v - E_ex) - g_in*(E_rest + v - E_in)) / tau_m : volt  # eq 5
d : volt (constant)
d_in : volt (constant)
"""

HODGKIN_HUXLEY = """
du/dt = (d - u) / tau_s : volt
I = clip(I_threshold * u / theta, 0*I_max, I_max) : amp/meter**2 (constant over dt)
V = V_rest + v : volt
dv/dt = (I - G_K*n**4*(V - E_K) - G_Na*m**3*h*(V - E_Na) - g_l*(V - E_l)) / C : volt  # eq 1
dn/dt = alpha_n*(1 - n) - beta_n*n : 1                                                 # eq 2
dm/dt = alpha_m*(1 - m) - beta_m*m : 1                                                 # eq 3
dh/dt = alpha_h*(1 - h) - beta_h*h : 1                                                 # eq 4
alpha_n = 0.1 / exprel((10*mV - v) / (10*mV)) / ms : Hz (constant over dt)
beta_n = 0.125 * exp(-v / (80*mV)) / ms : Hz (constant over dt)
alpha_m = 1 / exprel((25*mV - v) / (10*mV)) / ms : Hz (constant over dt)
beta_m = 4 * exp(-v / (18*mV)) / ms : Hz (constant over dt)
alpha_h = 0.07 * exp(-v / (20*mV)) / ms : Hz (constant over dt)
beta_h = 1 / (exp((30*mV - v) / (10*mV)) + 1) / ms : Hz (constant over dt)
d : volt (constant)
"""

# Each gate starts in balance: alpha / (alpha + beta), at v = 0.
RATES_AT_REST = {"n": (0.1 / exprel(1), 0.125), "m": (1 / exprel(2.5), 4), "h": (0.07, 1 / (np.exp(3) + 1))}
GATES_AT_REST = {gate: alpha / (alpha + beta) for gate, (alpha, beta) in RATES_AT_REST.items()}

# An output neuron has d = 0. What it is given in a step is:
OUTPUT_INPUTS = """
S : 1         # its own filters' spikes: their sum, or eq 14
S_row : 1     # S summed over the pixels of its row that lie in its surround
S_around : 1  # S summed over its whole surround, itself included
"""
EXCITE = "u += w * S"
CLEAR = "S = 0"
INHIBIT = "u -= w_surround * S_around"
INHIBIT_BY_CONDUCTANCE = "u_in += w_surround * S_around"

# The order of what follows the filters' spikes within a step.
COMBINING, SUMMING_ROWS, SUMMING_COLUMNS, DELIVERING = range(4)


def _neurons(count: int, params: EdgeParameters, name: str, inputs: str = "") -> Any:
    namespace = CONSTANTS | {
        "theta": params.threshold * mV,
        "tau_s": params.tau_synapse_ms * ms,
        "tau_m": params.tau_membrane_ms * ms,
        "w": params.output_weight_mv * mV,
        "w_surround": params.output_weight_mv * params.surround / params.surround_area * mV,
    }
    if params.neuron == "hodgkin_huxley":
        equations, method = HODGKIN_HUXLEY, "exponential_euler"
        firing = {"threshold": "V > V_spike", "refractory": "V > V_spike"}  # one spike for each upward crossing
    else:
        equations, method = (REDUCED, "exact") if params.neuron == "reduced" else (CONDUCTANCE, "exponential_euler")
        firing = {"threshold": "v > theta", "reset": "v = 0*mV"}
    group = NeuronGroup(count, equations + inputs, method=method, namespace=namespace, name=name, **firing)
    if params.neuron == "hodgkin_huxley":
        group.set_states(GATES_AT_REST)
    return group


def _filter_layer(stimulus: Array, params: EdgeParameters) -> Any:
    """Filter × row × column. A neuron's drive is its field correlated with the image, whose border is repeated.

    A field is an excitatory lobe minus an inhibitory one, each scaled to sum to the gain. In `filter_bank`:
      paper:    A to F of eqs 12 and 13, 5×5, exp(-across²/2² - along²/6²), excited from below, above, the right,
                the left, the lower right and the upper left.
      gaussian: the derivative of a Gaussian in each of `directions`, cut off at 2.5 σ.
    Brightness and the two colour channels each have their own fields.
    """
    channels = stimulus.reshape(-1, *stimulus.shape[-2:]).astype(float)
    bank = filter_bank(params, len(channels))
    group = _neurons(len(bank) * channels[0].size, params, "filters")

    def drive(weights_mv: list[Array]) -> Any:
        images = [channels[field.channel] for field in bank]
        pairs = zip(images, weights_mv, strict=True)
        return np.ravel([ndimage.correlate(image, weights, mode="nearest") for image, weights in pairs]) * mV

    if params.neuron == "conductance":
        group.d = drive([field.weights_mv.clip(min=0) for field in bank])
        group.d_in = drive([-field.weights_mv.clip(max=0) for field in bank])
    else:
        group.d = drive([field.weights_mv for field in bank])
    return group


def _summing_output(filters: Any, pixels: int, params: EdgeParameters) -> tuple[Any, list[Any]]:
    """The output layer and its synapses, where S counts the spikes of a pixel's filters."""
    output = _neurons(pixels, params, "output", OUTPUT_INPUTS)
    synapses = Synapses(filters, output, on_pre="S_post += 1")
    synapses.connect(i=np.arange(len(filters)), j=np.arange(len(filters)) % pixels)
    return output, [synapses]


def _differencing_output(filters: Any, pixels: int, params: EdgeParameters) -> tuple[Any, list[Any]]:
    """The same for eq 14: S = abs(S0 - S1) + abs(S1 - S2) + ..., where Sk is 1 if the pixel's filter k has fired."""
    flags = [f"S{index}" for index in range(len(filters) // pixels)]
    eq_14 = "S = " + " + ".join(f"abs({one} - {following})" for one, following in pairwise(flags))
    output = _neurons(pixels, params, "output", OUTPUT_INPUTS + "\n".join(f"{flag} : 1" for flag in flags))
    output.run_regularly("\n".join([eq_14, *(f"{flag} = 0" for flag in flags)]), when="after_synapses", order=COMBINING)
    synapses = []
    for index, flag in enumerate(flags):
        one_filter = Synapses(filters[index * pixels : (index + 1) * pixels], output, on_pre=f"{flag}_post = 1")
        one_filter.connect(j="i")
        synapses.append(one_filter)
    return output, synapses


def _sum_along(lines: Array, radius_px: int, output: Any, equation: str, order: int) -> Any:
    """Synapses onto each neuron from those within the radius in its line. Each row of `lines` lists one line."""
    place = np.arange(lines.shape[1])
    near, centre = np.nonzero(abs(place[:, None] - place) <= radius_px)
    synapses = Synapses(output, output, equation)
    synapses.connect(i=lines.T[near].ravel(), j=lines.T[centre].ravel())
    for updater in synapses.summed_updaters.values():
        updater.when, updater.order = "after_synapses", order
    return synapses


def _surround(output: Any, shape: Shape, radius_px: int) -> list[Any]:
    """Not in the paper. The square around a pixel is summed along its rows, and then along its column."""
    rows = np.arange(len(output)).reshape(shape)
    return [
        _sum_along(rows, radius_px, output, "S_row_post = S_pre : 1 (summed)", SUMMING_ROWS),
        _sum_along(rows.T, radius_px, output, "S_around_post = S_row_pre : 1 (summed)", SUMMING_COLUMNS),
    ]


def build(stimulus: Array, params: EdgeParameters) -> Model:
    defaultclock.dt = params.dt_ms * ms
    shape = stimulus.shape[-2:]
    filters = _filter_layer(stimulus, params)
    if params.thin:
        return contour_model(filters, shape, params)
    output_layer = _differencing_output if params.combine == "differences" else _summing_output
    output, synapses = output_layer(filters, shape[0] * shape[1], params)

    delivery = [EXCITE, CLEAR]
    if params.surround:
        synapses += _surround(output, shape, params.surround_radius_px)
        delivery.append(INHIBIT_BY_CONDUCTANCE if params.neuron == "conductance" else INHIBIT)
    output.run_regularly("\n".join(delivery), when="after_synapses", order=DELIVERING)

    counter = SpikeMonitor(output, record=False)  # the sum in eq 18
    return Model(
        layers={"filters": Layer(filters, unit=mV), "output": Layer(output, unit=mV)},
        others=[*synapses, counter],
        steps=params.steps,
        read_out=lambda: {"strength": np.array(counter.count, np.int32).reshape(shape)},
    )
