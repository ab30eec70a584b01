"""Connections, from Lava's Dense, Sparse and Conv."""

from typing import Any

import numpy as np
from lava.proc.conv.process import Conv
from lava.utils.weightutils import SignMode, clip_weights, determine_sign_mode, truncate_weights
from scipy import sparse

from bridge.chip.connections import MAX_CONV_SETTING, Connection, Convolution, Entries, Projection
from bridge.chip.limits import MAX_WEIGHT
from bridge.core.activity import Array, Shape
from bridge.core.errors import InputError
from bridge.core.notes import tell
from lava_procs.from_lava.discovery import described
from lava_procs.from_lava.parts import Place, place_for
from lava_procs.from_lava.values import finite, stored, tell_of_changes, tell_of_unknown_arguments

WEIGHT_BITS = 8
LAVAS_LONGEST_DELAY = 63


def weight_exp(process: Any) -> int:
    """The exponent that Lava's CPU model applies, which for a Conv is none."""
    exponent = process.proc_params.get("weight_exp", 0)
    if type(process) is Conv:
        return 0
    if not isinstance(exponent, int | np.integer):
        raise InputError(f"weight_exp of {described(process)} is {exponent!r}; Lava takes only an int")
    return int(exponent)


def _at(matrix: Any, rows: Array, columns: Array) -> Array:
    if not np.ndim(matrix) or not len(rows):
        return np.full(len(rows), 0 if np.ndim(matrix) else matrix)
    return np.asarray((matrix.tocsr() if sparse.issparse(matrix) else np.asarray(matrix))[rows, columns]).ravel()


def _weights_in_use(process: Any, what: str) -> tuple[Array, Array, Array]:
    """Targets, sources and weights, after Lava's own clipping and truncation."""
    given = sparse.csr_matrix(process.weights.init, copy=True)
    given.sum_duplicates()
    finite(what, given.data)
    targets, sources, values = sparse.find(given)
    whole = values.astype(np.int64).astype(np.int32)
    tell_of_changes(what, values, whole, "it stores them as 32-bit whole numbers")
    signs = values if sparse.issparse(process.weights.init) else whole  # a Sparse looks before it truncates
    sign_mode = process.proc_params.get("sign_mode") or determine_sign_mode(np.r_[0, signs])
    clipped = clip_weights(whole, sign_mode, WEIGHT_BITS)
    tell_of_changes(what, whole, clipped, f"it clips them to {WEIGHT_BITS} bits, with {sign_mode}")
    bits = process.proc_params.get("num_weight_bits", WEIGHT_BITS)
    if bits not in range(1, WEIGHT_BITS + 1):
        raise InputError(f"num_weight_bits of {described(process)} must be from 1 to {WEIGHT_BITS}; got {bits!r}")
    used = truncate_weights(clipped, sign_mode, bits)
    why = f"it keeps their top {bits} bits" + (", and mixed signs take one of those" * (sign_mode == SignMode.MIXED))
    tell_of_changes(what, clipped, used, why)
    return targets, sources, used


def _matrix_entries(process: Any) -> Entries:
    tell_of_unknown_arguments(process, ("weight_exp", "num_weight_bits", "sign_mode", "max_delay"))
    targets, sources, weights = _weights_in_use(process, f"the weights of {described(process)}")
    entries = Entries(sources, targets, weights, np.zeros_like(weights)).only(weights != 0)
    if not hasattr(process, "delays"):
        return entries
    if (longest := np.max(process.delays.init)) > LAVAS_LONGEST_DELAY:
        raise InputError(f"{described(process)} has a delay of {longest}; Lava stops above {LAVAS_LONGEST_DELAY}")
    entries = entries._replace(delays=_at(process.delays.init, entries.targets, entries.sources))
    max_delay = process.proc_params["max_delay"]
    if dropped := np.count_nonzero(entries.delays > max_delay):
        tell(f"Lava drops {dropped:,} synapses of {described(process)}, whose delays are above max_delay={max_delay}")
    return entries.only(entries.delays <= max_delay)


def _projection(entries: Entries, exponent: int, source: Place, target: Place) -> Projection:
    places = target.neurons[entries.targets], source.neurons[entries.sources]
    shape = len(target.neurons), len(source.neurons)
    weights, delays = (sparse.csr_matrix((values, places), shape) for values in (entries.weights, entries.delays))
    is_uniform = not len(entries.delays) or (entries.delays == entries.delays[0]).all()
    return Projection(
        source.name, target.name, weights, int(entries.delays.max(initial=0)) if is_uniform else delays, exponent
    )


class MatrixSynapses:
    """A Dense or a Sparse, with or without delays."""

    def __init__(self, process: Any) -> None:
        self._entries, self._exponent = _matrix_entries(process), weight_exp(process)
        weights = self._entries.weights
        if weights.min(initial=0) < -MAX_WEIGHT and weights.max() < 0:  # -256 is allowed only beside positive weights
            self._entries, self._exponent = self._entries._replace(weights=weights // 2), self._exponent + 1

    def connections(self, source: Place, target: Place) -> list[Connection]:
        return [_projection(self._entries, self._exponent, source, target)]


def _is_laid_out_for(place: Place, conv_shape: Shape) -> bool:
    wanted = place_for(place.name, conv_shape, conv_shape)
    return place.shape == wanted.shape and bool((place.neurons == wanted.neurons).all())


class ConvSynapses:
    def __init__(self, process: Any) -> None:
        self._process, name = process, described(process)
        self._geometry = {
            part: tuple(map(int, getattr(process, part).init)) for part in ("padding", "stride", "dilation")
        }
        self._groups, weight = int(process.groups.init), stored(process, "weight")
        if max(self._groups, *weight.shape[1:3], *map(max, self._geometry.values())) > MAX_CONV_SETTING:
            raise InputError(f"{name} has a size, step or number of groups above {MAX_CONV_SETTING}, which Lava wraps")
        channels = process.input_shape[2] // self._groups
        if weight.ndim != 4 or weight.shape[3] < channels:
            raise InputError(f"the weight of {name} is {weight.shape}, but each group has {channels} input channels")
        if weight.shape[3] > channels:
            tell(f"Lava uses only the first {channels} of the {weight.shape[3]} input channels in the weight of {name}")
        for setting, neutral in (("weight_exp", 0), ("num_weight_bits", WEIGHT_BITS)):
            if process.proc_params[setting] != neutral:
                tell(f"Lava's CPU model ignores {setting} of {name}, and so does the circuit; a chip may apply it")
        self._kernel = np.moveaxis(weight[:, ::-1, ::-1, :channels], -1, 1)  # Conv convolves; a Convolution correlates

    def _kernels_by_exponent(self) -> dict[int, Array]:
        if abs(self._kernel).max() <= MAX_WEIGHT:
            return {0: self._kernel}
        tell(f"Lava does not clip the weights of {described(self._process)} to 8 bits, so it takes two connections")
        coarse, fine = np.sign(self._kernel) * np.divmod(abs(self._kernel), MAX_WEIGHT + 1)
        return {0: fine, WEIGHT_BITS: coarse}

    def connections(self, source: Place, target: Place) -> list[Connection]:
        padding, stride, dilation = ((down, across) for down, across in self._geometry.values())
        links = [
            Convolution(source.name, target.name, kernel, padding, 0, exponent, stride, dilation, self._groups)
            for exponent, kernel in self._kernels_by_exponent().items()
        ]
        shapes = self._process.input_shape, self._process.output_shape
        if _is_laid_out_for(source, shapes[0]) and _is_laid_out_for(target, shapes[1]):
            return list(links)
        tell(
            f"{described(self._process)} is written out synapse by synapse, since the neurons of {source.name} or "
            f"{target.name} are in another order than it needs; a chip would not share its kernel"
        )
        before, after = (place_for("", shape, shape) for shape in shapes)
        source, target = (
            place._replace(neurons=own.in_circuit_order(place.neurons))
            for place, own in ((source, before), (target, after))
        )
        return [_projection(link.entries(before.shape, after.shape), link.weight_exp, source, target) for link in links]


def synapses_of(process: Any) -> MatrixSynapses | ConvSynapses:
    return ConvSynapses(process) if type(process) is Conv else MatrixSynapses(process)
