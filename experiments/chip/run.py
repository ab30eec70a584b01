"""The default presets as circuits: against stock Lava, Brian2 and the fused models, through NIR, and on a chip."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nir
import numpy as np
from scipy.spatial import KDTree
from skimage import data

import spikevision as sv
from bridge.core.activity import Array
from bridge.core.notes import collecting
from experiments.benchmark.workloads import PAPERS_NETWORKS
from experiments.chip.nir_simulator import simulate
from experiments.findings import Findings
from spikevision.catalogue import NETWORKS
from spikevision.crop import active_windows, cut

FIT_SIDE_PX = 128


def _crops(side: int, count: int) -> list[Array]:
    photos = data.astronaut()[::2, ::2], data.camera()[::2, ::2]
    return [cut(p, w, False) for p in photos for w in active_windows(p / np.float32(255), side, False, count)]


def _closeness(network: str, fused: list[Any], circuit: list[Any]) -> str:
    pairs = list(zip(fused, circuit, strict=True))
    if network == "edges":
        shares = [(abs(a.strength - b.strength) <= 1).mean() for a, b in pairs]
        return f"{np.mean(shares):.2%} of pixels within one spike (worst crop {min(shares):.2%})"
    if network == "corners":
        near = [KDTree(y.points).query(x.points)[0] <= 3 for pair in pairs for x, y in (pair, pair[::-1])]
        return f"{np.concatenate(near).mean():.1%} of {sum(len(a.points) for a in fused)} points within 3 px"
    if network == "segment":
        same = all(np.array_equal(a.labels, b.labels) for a, b in pairs)
        return f"the same labels on all {sum(a.count for a in fused)} objects" if same else "DIFFERENT labels"
    count = sum(len(spikes) for result in fused for spikes in result.spikes.values())
    return f"all {count:,} spikes the same" if all(a.spikes == b.spikes for a, b in pairs) else "DIFFERENT spikes"


def _through_nir(network: str, image: Array) -> str:
    output = NETWORKS[network].required(NETWORKS[network].circuit(), "circuit", "NIR").output
    with TemporaryDirectory() as folder:
        try:
            sv.export(network, image, path=Path(folder, "graph.nir"))
        except sv.InputError:
            return "too large for dense weights"
        run = sv.run_circuit(sv.build_circuit(network, image), backend="loihi2-fast")
        graph = nir.read(Path(folder, "graph.nir"))
        found = simulate(graph, min(run.steps, graph.metadata["steps"]))[f"{output}.output"]
    spikes, expected = run.spikes[output], np.zeros(found.shape)
    expected[spikes.steps, spikes.neurons] = 1 if spikes.values is None else spikes.values
    if np.array_equal(found, expected):
        return f"all {len(spikes):,} output spikes the same"
    within_one = (abs(found.sum(axis=0) - expected.sum(axis=0)) <= 1).mean()
    return f"{(found * expected).sum() / len(spikes):.1%} of spikes the same, {within_one:.1%} of pixels within one"


def _against_the_fused_model(network: str, crops: list[Array]) -> str:
    """The crops stream through one loaded circuit."""
    record = network in ("symmetry", "signature")  # their circuits give the very same spikes
    with (
        sv.Network(network, record=record) as fused,
        sv.Network(network, backend="loihi2-fast", record=record) as circuit,
    ):
        return _closeness(network, list(fused.stream(crops)), list(circuit.stream(crops)))


def _bit_exact(network: str, image: Array) -> str:
    """On a crop that stock Lava and Brian2 can hold."""
    checks = [sv.crosscheck(network, image, backends=(other, "loihi2-fast")) for other in ("loihi2-sim", "brian2")]
    objections = [objection for check in checks for objection in check.objections]
    return "; ".join(objections) or f"all {sum(layer.spikes[0] for layer in checks[0].layers.values()):,} spikes"


def _agreement(findings: Findings, network: str) -> list[str]:
    side = findings.size(48, 20)
    crops = _crops(side, findings.size(2, 1))
    dim_crops = [crop // 4 for crop in crops]
    closeness = _against_the_fused_model(network, crops + dim_crops)
    return [network, _bit_exact(network, crops[0]), closeness, _through_nir(network, crops[0][:32, :32])]


def _size(network: str, preset: str) -> list[str]:
    fit = sv.fit(network, shape=(FIT_SIDE_PX, FIT_SIDE_PX), preset=preset)
    counts = [f"{count:,}" for count in (fit.neurons, fit.cores, fit.most_input_spikes)]
    return [network, preset, *counts, str(fit.largest_image), str(fit.largest_image_on_board)]


def run(findings: Findings) -> None:
    agreement, sizes = [], []
    for name in PAPERS_NETWORKS:
        findings.progress(name)
        with collecting():
            agreement.append(_agreement(findings, name))
        for preset in ("tuned", "paper"):
            with suppress(sv.BackendError):  # stock LIF cannot express this preset
                sizes.append(_size(name, preset))
    header = ["network", "equal on stock Lava, the engine and Brian2", "against the lava backend", "through NIR"]
    findings.table("The default presets as circuits", header, agreement)
    header = ["network", "preset", "neurons", "cores", "input spikes, at most", "largest on a chip", "on eight"]
    findings.table(f"Fit of a {FIT_SIDE_PX}×{FIT_SIDE_PX} frame", header, sizes)
