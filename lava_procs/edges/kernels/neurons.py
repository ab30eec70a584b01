"""The edge network's three neuron models.

tau_s du/dt = d - u                                       synaptic drive, mV
reduced:         tau_m dv/dt = u - v                      solved exactly over each step
conductance:     tau_m dv/dt = -v + g_ex (E_ex - v) + g_in (E_in - v)
hodgkin_huxley:  eqs 1-4, with a current in proportion to u
"""

from typing import NamedTuple

import numpy as np

from bridge.core.activity import Array
from bridge.core.jit import inlined, kernel
from lava_procs.edges.kernels.trains import TRAIN_STEPS, WORD_STEPS

REDUCED, CONDUCTANCE, HODGKIN_HUXLEY = range(3)
STATE_ROWS = 6
U, V, U_INHIBITORY, GATE_M, GATE_H, GATE_N = range(STATE_ROWS)

E_EX_MV, E_IN_MV = 125.17, -2.14  # above rest

# Hodgkin-Huxley, per mm², with potentials above its rest of -60 mV.
G_NA_MS, G_K_MS, G_LEAK_MS, C_UF = 1.2, 0.36, 0.003, 0.01
E_NA_MV, E_K_MV, E_LEAK_MV, SPIKE_MV = 115.17, -12.14, 10.58, 40.0
THRESHOLD_UA, MAX_CURRENT_UA = 0.065, 0.8

BLOCK = 256  # neurons stepped together, so that their state stays in the first-level cache


class Neuron(NamedTuple):
    model: int
    dt_ms: float
    threshold_mv: float
    tau_membrane_ms: float
    synapse_decay: float
    membrane_decay: float
    coupling: float  # how much of u reaches v in a step
    weight_mv: float  # onto an output neuron, of a spike of its own filters
    surround_weight_mv: float  # and of one in its surround


# The Hodgkin-Huxley step is nearly all exponentials and divisions. The library's exp does not vectorise, and a division
# costs ten products, so both give way to series in (exp(x) - 1) / x.


@inlined
def _exprel(x: float) -> float:
    """(exp(x) - 1) / x, to 1e-12 for abs(x) < 0.17."""
    tail = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320)))
    return 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * tail)))


@inlined
def _exprel_of_four_times(x: float, exprel: float) -> float:
    """From that of x, since exp(2x) - 1 = (exp(x) - 1)(exp(x) + 1)."""
    doubled = exprel * (1 + 0.5 * x * exprel)
    return doubled * (1 + x * doubled)


@inlined
def _gate_rates(v: float) -> tuple[float, float, float, float, float, float]:
    """Opening and closing rates of m, h and n, per ms, as Hodgkin and Huxley give them. exp_k is exp(-v / k)."""
    x = v * (-1 / 720)
    exp_720 = 1 + x * _exprel(x)
    exp_180 = exp_720 * exp_720 * (exp_720 * exp_720)
    exp_80 = exp_180 * exp_180 * exp_720
    exp_20 = exp_80 * exp_80 * (exp_80 * exp_80)
    exp_18, exp_10 = exp_20 * exp_180, exp_20 * exp_20
    # Two rates have the form x / (exp(x) - 1), which is 0 / 0 at x = 0, and 1 - x / 2 near it.
    x_m, x_n = 2.5 - 0.1 * v, 1 - 0.1 * v
    open_m = x_m / (exp_10 * np.exp(2.5) - 1) if abs(x_m) > 1e-4 else 1 - x_m / 2
    open_n = 0.1 * (x_n / (exp_10 * np.e - 1) if abs(x_n) > 1e-4 else 1 - x_n / 2)
    return open_m, 4 * exp_18, 0.07 * exp_20, 1 / (exp_10 * np.exp(3.0) + 1), open_n, 0.125 * exp_80


@inlined
def _step_hodgkin_huxley(neuron: Neuron, state: Array, drive: Array, trains: Array, bit: int) -> None:
    """Exponential Euler takes dx/dt = gain - loss·x to x + (gain - loss·x)·dt·exprel(-loss·dt)."""
    u, v, m, h, n = state[U], state[V], state[GATE_M], state[GATE_H], state[GATE_N]
    dt, synapse_decay, current_per_mv = neuron.dt_ms, neuron.synapse_decay, THRESHOLD_UA / neuron.threshold_mv
    dt_per_uf = dt / C_UF
    for i in range(len(trains)):
        before = v[i]
        current = min(max(current_per_mv * u[i], 0.0), MAX_CURRENT_UA)
        g_na, g_k = G_NA_MS * m[i] * m[i] * m[i] * h[i], G_K_MS * (n[i] * n[i]) * (n[i] * n[i])
        inflow, conductance = current + g_na * E_NA_MV + g_k * E_K_MV + G_LEAK_MS * E_LEAK_MV, g_na + g_k + G_LEAK_MS
        sixteenth = conductance * (-dt_per_uf / 16)
        share = _exprel_of_four_times(4 * sixteenth, _exprel_of_four_times(sixteenth, _exprel(sixteenth)))
        after = before + (inflow - conductance * before) * dt_per_uf * share

        open_m, close_m, open_h, close_h, open_n, close_n = _gate_rates(before)
        rate_m, rate_h, rate_n = open_m + close_m, open_h + close_h, open_n + close_n
        quarter = rate_m * (-dt / 4)
        m[i] += (open_m - rate_m * m[i]) * dt * _exprel_of_four_times(quarter, _exprel(quarter))
        h[i] += (open_h - rate_h * h[i]) * dt * _exprel(rate_h * -dt)
        n[i] += (open_n - rate_n * n[i]) * dt * _exprel(rate_n * -dt)
        u[i] = drive[i] + synapse_decay * (u[i] - drive[i])
        v[i] = after
        trains[i] |= bit if (after > SPIKE_MV) & (before <= SPIKE_MV) else 0


@inlined
def _step_reduced(neuron: Neuron, state: Array, drive: Array, trains: Array, bit: int) -> None:
    u, v = state[U], state[V]
    synapse_decay, membrane_decay, coupling = neuron.synapse_decay, neuron.membrane_decay, neuron.coupling
    for i in range(len(trains)):
        lag = u[i] - drive[i]
        potential = membrane_decay * v[i] + (1 - membrane_decay) * drive[i] + coupling * lag
        fired = potential > neuron.threshold_mv
        u[i] = drive[i] + synapse_decay * lag
        v[i] = 0.0 if fired else potential
        trains[i] |= bit if fired else 0


@inlined
def _step_conductance(
    neuron: Neuron, state: Array, excitation: Array, inhibition: Array, trains: Array, bit: int
) -> None:
    u, u_in, v = state[U], state[U_INHIBITORY], state[V]
    threshold, synapse_decay = neuron.threshold_mv, neuron.synapse_decay
    for i in range(len(trains)):
        # Each conductance is scaled so that, at the threshold, it drives as its u would.
        g_ex, g_in = u[i] / (E_EX_MV - threshold), u_in[i] / (threshold - E_IN_MV)
        total = 1 + g_ex + g_in
        target = (g_ex * E_EX_MV + g_in * E_IN_MV) / total
        potential = target + (v[i] - target) * np.exp(-total * neuron.dt_ms / neuron.tau_membrane_ms)
        fired = potential > threshold
        u[i] = excitation[i] + synapse_decay * (u[i] - excitation[i])
        u_in[i] = inhibition[i] + synapse_decay * (u_in[i] - inhibition[i])
        v[i] = 0.0 if fired else potential
        trains[i] |= bit if fired else 0


@kernel
def rest(neuron: Neuron, state: Array) -> None:
    state[:] = 0.0
    if neuron.model == HODGKIN_HUXLEY:
        open_m, close_m, open_h, close_h, open_n, close_n = _gate_rates(0.0)
        state[GATE_M] = open_m / (open_m + close_m)
        state[GATE_H] = open_h / (open_h + close_h)
        state[GATE_N] = open_n / (open_n + close_n)


@kernel
def integrate(neuron: Neuron, state: Array, excitation: Array, inhibition: Array, trains: Array, bit: int) -> None:
    """Take one step, and set that bit for each neuron that fires."""
    if neuron.model == REDUCED:
        _step_reduced(neuron, state, excitation, trains, bit)
    elif neuron.model == CONDUCTANCE:
        _step_conductance(neuron, state, excitation, inhibition, trains, bit)
    else:
        _step_hodgkin_huxley(neuron, state, excitation, trains, bit)


@inlined
def _own_spikes(pooled: int, step: int) -> int:
    """One step's count in a word."""
    return (pooled >> (8 * step)) & 0xFF


@inlined
def _nearby_spikes(around: int, step: int) -> int:
    """One step's count in the word of surround sums that has this step's parity."""
    return (around >> (16 * (step >> 1))) & 0xFFFF


@kernel
def deliver(neuron: Neuron, state: Array, pooled: Array, around: Array, step: int) -> None:
    """Give the output neurons the filter spikes of one step of a word: a byte of `pooled`, and 16 bits of `around`."""
    u, u_in = state[U], state[U_INHIBITORY]
    if neuron.model == CONDUCTANCE:
        for x in range(len(pooled)):
            u[x] += neuron.weight_mv * _own_spikes(pooled[x], step)
            u_in[x] += neuron.surround_weight_mv * _nearby_spikes(around[x], step)
    else:
        for x in range(len(pooled)):
            own, near = _own_spikes(pooled[x], step), _nearby_spikes(around[x], step)
            u[x] += neuron.weight_mv * own - neuron.surround_weight_mv * near


@kernel
def fire_filters(neuron: Neuron, excitation: Array, inhibition: Array, bits: Array, trains: Array) -> None:
    """Step neurons from rest into blank trains × neurons. `bits` has one for each step."""
    state = np.empty((STATE_ROWS, BLOCK))
    for start in range(0, len(excitation), BLOCK):
        rest(neuron, state)
        for step in range(len(bits)):
            block = trains[step // TRAIN_STEPS, start : start + BLOCK]
            integrate(neuron, state, excitation[start:], inhibition[start:], block, bits[step])


@kernel
def fire_outputs(neuron: Neuron, pooled: Array, around: Array, bits: Array, trains: Array) -> None:
    """The same for output neurons, given `pooled`, words × neurons, and `around`, words × 2 × neurons."""
    state, no_drive = np.empty((STATE_ROWS, BLOCK)), np.zeros(BLOCK)
    for start in range(0, pooled.shape[1], BLOCK):
        rest(neuron, state)
        for step in range(len(bits)):
            word, byte = divmod(step, WORD_STEPS)
            integrate(neuron, state, no_drive, no_drive, trains[step // TRAIN_STEPS, start : start + BLOCK], bits[step])
            deliver(neuron, state, pooled[word, start : start + BLOCK], around[word, step & 1, start:], byte)
