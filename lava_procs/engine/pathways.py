"""Turn connections into pathways: rows of synapses by source neuron, or the taps of a convolution."""

from collections.abc import Iterator
from math import ceil, prod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bridge.chip.circuit import Circuit
from bridge.chip.connections import Bundle, Connection, Convolution, Taps
from bridge.core.activity import Array
from lava_procs.engine.planes import plane_for, without_strides
from lava_procs.engine.tables import ALL_TO_ALL, BLOCK, CONVOLVED, LISTED, NO_WEIGHTS, PLANE_TAP, TAP

# Rough costs, which choose between two ways to the same sums, and between one thread and several.
SPIKE_NS = 3
SYNAPSE_NS = 1
BLOCK_OF_TAPS_NS = 1.5
PIXEL_NS = 0.1

Fields = dict[str, int]


class _Pool:
    """An array that grows in place, where joining its parts would need twice the memory."""

    def __init__(self, dtype: Any) -> None:
        self._dtype, self._bytes = np.dtype(dtype), bytearray()

    def add(self, values: Array) -> int:
        """Returns where they start."""
        start = len(self._bytes) // self._dtype.itemsize
        self._bytes += np.ascontiguousarray(values, self._dtype).view(np.uint8).data
        return start

    def array(self) -> Array:
        return np.frombuffer(self._bytes, self._dtype)


class _Parts(NamedTuple):
    """A connection's synapses or taps, divided among its pathways."""

    delays: list[int]  # of each part
    of_each: Array


def _parts(weights: Array, delays: Array, by_sign: bool) -> _Parts:
    keys = 2 * delays + (weights < 0) * by_sign
    present = np.bincount(keys) > 0
    return _Parts((np.flatnonzero(present) // 2).tolist(), (present.cumsum() - 1)[keys])


class PathwayBuilder:
    """Makes each connection's pathways, and gathers their synapses in pools that become the arrays of `Wiring`."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self.starts, self.targets = _Pool(np.uint32), _Pool(np.uint32)
        self.weights, self.taps, self.plane_taps = _Pool(np.int16), _Pool(TAP), _Pool(PLANE_TAP)
        self._bundles: dict[tuple[int, int, int], Fields | None] = {}

    def of(self, link: Connection) -> Iterator[Fields]:
        source, target = self._circuit.shapes[link.source], self._circuit.shapes[link.target]
        rounds = link.weight_exp < 0  # only then does it show that Lava sums each sign by itself
        if isinstance(link, Convolution):
            taps = link.taps(source, target)
            parts = _parts(taps.weights, taps.delays, rounds and len(link.kernels_by_sign(source, target)) > 1)
            for part, delay in enumerate(parts.delays):
                own_taps = Taps(*(column[parts.of_each == part] for column in taps))
                yield self._convolved(link, own_taps) | {"delay": delay, "scale": 1}
        elif isinstance(link, Bundle):
            if rows := self._bundled(link, prod(source), prod(target)):
                yield rows | {"delay": link.delay, "scale": rows["scale"] * link.weight}
        else:
            sources, targets, weights, delays = entries = self._circuit.entries(link)
            parts = _parts(weights, delays, rounds and len(entries.by_sign()) > 1)
            rows = self._listed(sources, targets, weights, prod(source), prod(target), parts)
            for part, delay in enumerate(parts.delays):
                yield rows | {"delay": delay, "first_start": rows.get("first_start", 0) + part}

    def _bundled(self, link: Bundle, source_size: int, target_size: int) -> Fields | None:
        """Bundles that list the same pairs share their rows."""
        key = id(link.pairs), source_size, target_size
        if key not in self._bundles:
            sources, targets = link.pairs()
            ones = np.ones(len(sources), np.int16)
            self._bundles[key] = self._listed(sources, targets, ones, source_size, target_size) if len(ones) else None
        return self._bundles[key]

    def _listed(
        self,
        sources: Array,
        targets: Array,
        weights: Array,
        source_size: int,
        target_size: int,
        parts: _Parts | None = None,
    ) -> Fields:
        """A source's rows for all its delays lie side by side, since they are read in successive steps."""
        row_stride = len(parts.delays) if parts else 1
        rows = sources.astype(np.int64) * row_stride + parts.of_each if parts else sources
        shape = source_size * row_stride, target_size
        matrix = sparse.csr_matrix((weights.astype(np.int16, copy=False), (rows, targets)), shape)
        matrix.sort_indices()
        one_weight = matrix.data.min() == matrix.data.max()
        scale = int(matrix.data[0]) if one_weight else 1
        if one_weight and row_stride == 1 and matrix.nnz == source_size * target_size:
            return {"kind": ALL_TO_ALL, "scale": scale}
        first, stop = int(sources.min()), int(sources.max()) + 1
        return {
            "kind": LISTED,
            "scale": scale,
            "spike_ns": SPIKE_NS + ceil(SYNAPSE_NS * matrix.nnz / ((stop - first) * row_stride)),
            "first_source": first,
            "stop_source": stop,
            "first_start": self.starts.add(matrix.indptr[first * row_stride : stop * row_stride + 1]),
            "row_stride": row_stride,
            "first_synapse": self.targets.add(matrix.indices.astype(np.int32, copy=False).view(np.uint32)),
            "first_weight": NO_WEIGHTS if one_weight else self.weights.add(matrix.data),
        }

    def _convolved(self, link: Convolution, taps: Taps) -> Fields:
        source, target = self._circuit.shapes[link.source], self._circuit.shapes[link.target]
        tap_table, channels, strides = without_strides(taps, source, target, link.stride)
        plane = plane_for(tap_table, channels, strides, source, target)
        channel_count, blocks = len(plane.channel_starts), target[1] * ceil(target[2] / BLOCK)
        passes = len(plane.paired_taps.table) + 2 * target[0]  # adding to a block takes as long as two taps
        return {
            "kind": CONVOLVED,
            "spike_ns": SPIKE_NS + ceil(SYNAPSE_NS * len(tap_table) / channel_count),
            "source_height": source[1],
            "source_width": source[2],
            "target_height": target[1],
            "target_width": target[2],
            "stride_down": strides[0],
            "stride_across": strides[1],
            "first_tap_start": self._by_channel(self.taps, tap_table, channels, channel_count),
            "first_plane_tap_start": self._by_channel(self.plane_taps, *plane.taps, target[0]),
            "first_paired_tap_start": self._by_channel(self.plane_taps, *plane.paired_taps, target[0]),
            "first_plane_start": self.starts.add(plane.channel_starts),
            "plane_ns": ceil(BLOCK_OF_TAPS_NS * passes * blocks + PIXEL_NS * plane.size),
            "plane_size": plane.size,
            "plane_row": plane.width,
        }

    def _by_channel(self, pool: _Pool, taps: Array, channels: Array, channel_count: int) -> int:
        first = pool.add(taps[np.argsort(channels, kind="stable")])
        return self.starts.add(first + np.r_[0, np.bincount(channels, minlength=channel_count).cumsum()])
