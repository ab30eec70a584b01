"""Figs. 10 and 13-18, the ablations, and how many objects the oscillators can separate."""

from typing import Any, NamedTuple

import numpy as np
from scipy.stats import binom

import spikevision as sv
from brian_models import segment as in_brian2
from brian_models.runner import simulate
from bridge.core.activity import Array, Probe, Spikes
from bridge.core.notes import collecting
from bridge.networks.segment.parameters import UNITS_PER_MV, SegmentParameters
from experiments.findings import Findings, panels, verdict
from experiments.segment import scenes
from experiments.segment.scenes import NAMES, ONSETS, READ_AT, SCENES
from spikevision.figures.segment import PALETTE, shades

FPGA_STEP_MS = (33 + 34 * 4) / 50e3  # eq 5: clock cycles for four synapses, at 50 MHz
PAPER_MS = (3.4, 3.96, 9.04)
MODEL_STEP_S = 0.5e-3
PAPER_NOISE_RATE_HZ = 3
FIRST_SEED = 1000
RELIABLE_SHARE = 0.95
SIGNIFICANCE = 0.01
SHOWN_STEPS = 400
INHIBITOR_ROW = 31  # above the 30 pixels
PRINTED: dict[str, Any] = {
    "drive_mv": 6,
    "inhibition_mv": 4,
    "noise_mv": 30 * 3**0.5,
}  # uniform noise of deviation 30 mV
ABLATIONS: dict[str, dict[str, Any]] = {
    "paper preset": {},
    "no normalisation": {"normalise": False},
    "no inhibitor": {"inhibition_mv": 0},
    "no noise": {"noise_mv": 0},
    "the printed 4 mV inhibition": {"inhibition_mv": 4},
    "all printed constants": PRINTED,
}


class Resemblance(NamedTuple):
    same_labels: bool
    voltage_error_mv: float  # before the first spike; after it the two drift apart in phase
    spike_count_error: float


def against_continuous(scene: Array, seed: int, steps: int) -> Resemblance:
    """Brian2's fixed-point form beside its continuous equations, with the same noise."""
    params = SegmentParameters.from_preset("paper", seed=seed, scene_steps=steps)
    probe, stimulus = Probe(True, {"pixels": np.arange(scene.size)}), scene.astype(np.uint16)
    fixed = simulate(lambda: in_brian2.build(stimulus, params), probe)[0]
    smooth = simulate(lambda: in_brian2.build_continuous(stimulus, params), probe)[0]
    one, other = fixed.spikes["pixels"], smooth.spikes["pixels"]
    quiet = slice(min(one.steps[0], other.steps[0]))
    return Resemblance(
        bool(np.array_equal(scenes.labels_at(one, steps), scenes.labels_at(other, steps))),
        float(abs(fixed.traces["pixels"][quiet] - smooth.traces["pixels"][quiet]).max()) / UNITS_PER_MV,
        abs(len(one) / len(other) - 1),
    )


def _run(seed: int, stop_step: int = READ_AT[-1], **changes: Any) -> Any:
    with collecting():  # single slots are too short to settle
        return sv.segment(scenes.timetable(stop_step), seed=seed, **scenes.OPTIONS, **changes)


def _right(spikes: Spikes) -> list[bool]:
    return [scenes.is_right(scenes.labels_at(spikes, step), scene) for step, scene in zip(READ_AT, SCENES, strict=True)]


def _steps_to_segment(spikes: Spikes, index: int) -> float:
    """From the onset to the first read-out that is right; a read-out looks back 300 steps."""
    steps = range(ONSETS[index] + scenes.WINDOW_STEPS, READ_AT[index] + 1, scenes.SLOT_STEPS)
    right = (step for step in steps if scenes.is_right(scenes.labels_at(spikes, step), SCENES[index]))
    return next(right, np.inf) - ONSETS[index]


def _figures(findings: Findings) -> None:
    recorded = _run(0).spikes
    figure, grid = panels(3, 2, 2.4, wide=2.2)
    for index, (early, late) in enumerate(grid):
        colours = PALETTE[shades(scenes.labels_at(recorded["pixels"], READ_AT[index]))].reshape(-1, 4)
        for axes, first, what in (
            (early, ONSETS[index], "adapting to"),
            (late, READ_AT[index] - SHOWN_STEPS, "separating"),
        ):
            own, inhibitor = (
                layer[(layer.steps >= first) & (layer.steps < first + SHOWN_STEPS)] for layer in recorded.values()
            )
            axes.scatter(own.steps, own.neurons, 14, colours[own.neurons], marker="|")
            axes.plot(inhibitor.steps, np.full(len(inhibitor), INHIBITOR_ROW), "k|", markersize=4)
            axes.set(title=f"{what} {NAMES[index]}", xlabel="step", ylabel=f"neuron ({INHIBITOR_ROW}: inhibitor)")
    findings.figure(figure, "fig13-18", "Figs. 13-18: the three scenes, one after another without a reset")

    block = np.pad(np.ones((3, 3), bool), ((1, 1), (1, 2)))  # the three scenes have no pixel with four neighbours
    all_weights = [*(_run(0, step).weights_mv for step in READ_AT), sv.segment(block, preset="paper").weights_mv]
    figure, row = panels(1, 4, 2.6, wide=1.2)
    for axes, scene, name, weights in zip(row, (*SCENES, block), (*NAMES, "a square"), all_weights, strict=True):
        axes.imshow(weights * scene, cmap="Blues", vmin=0, vmax=40)
        for y, x in np.argwhere(scene):
            axes.text(x, y, f"{weights[y, x]:g}", ha="center", va="center")
        axes.set(title=name, xticks=[], yticks=[])
    findings.figure(figure, "fig10", "Fig. 10: the weight of each neuron's active synapses, in mV")


def _object_counts(findings: Findings) -> dict[int, float]:
    seeds, shares, rows = range(findings.size(40, 1)), {}, []
    for count in (1, 2, 3, 4, 5, 6, 8, 12):
        scene = np.tile([[True, True, False]] * 2, count)
        with collecting():
            results = [sv.segment(scene, preset="paper", seed=seed) for seed in seeds]
            by_tuned = sv.segment(scene)
        right = [scenes.is_right(result.labels, scene) for result in results]
        unnoticed = sum(result.settled and not good for result, good in zip(results, right, strict=True))
        shares[count] = float(np.mean(right))
        rows.append([count, f"{sum(right)}/{len(seeds)}", unnoticed, scenes.is_right(by_tuned.labels, scene)])
    findings.table(
        "Success against the number of 2×2 objects",
        ["objects", "paper", "wrong but called settled", "tuned right"],
        rows,
    )
    return shares


def _ablations(findings: Findings, seeds: range) -> tuple[dict[str, Array], Array]:
    """By ablation, which seeds get all three scenes right. Also the preset's median steps to each scene."""
    all_right, rows = {}, []
    for name, changes in ABLATIONS.items():
        findings.progress(f"{name}, {len(seeds)} seeds")
        runs = [_run(seed, **changes).spikes["pixels"] for seed in seeds]
        right = np.array([_right(spikes) for spikes in runs])
        all_right[name] = np.asarray(right.all(axis=1))
        rows.append([name, *right.sum(axis=0), all_right[name].sum()])
        if not changes:
            steps = [[_steps_to_segment(spikes, index) for index in range(len(SCENES))] for spikes in runs]
    findings.table(f"Seeds right, of {len(seeds)}", ["", *NAMES, "all three"], rows)
    return all_right, np.median(steps, axis=0)


def _scene_claims(findings: Findings, all_right: dict[str, Array]) -> None:
    corrected, printed = all_right["paper preset"], all_right["all printed constants"]
    findings.claim(
        "Segments three scenes in turn, with its printed constants",
        "all three",
        f"{printed.mean():.1%} of seeds, on our scenes",
        f"{corrected.mean():.1%} with corrected constants",
        verdict(printed.mean() >= RELIABLE_SHARE),
    )
    for claim, ablation in (
        ("Normalisation aids synchrony", "no normalisation"),
        ("The inhibitor separates objects", "no inhibitor"),
    ):
        without = all_right[ablation]
        helped, harmed = int((corrected & ~without).sum()), int((without & ~corrected).sum())
        by_chance = binom.sf(helped - 1, helped + harmed, 0.5)  # a one-sided sign test over the seeds
        ours = f"{corrected.mean():.1%} of seeds, with corrected constants"
        control = f"{without.mean():.1%} without; p = {by_chance:.1g}"
        findings.claim(claim, "stated", ours, control, verdict(by_chance < SIGNIFICANCE))


def _noise_claim(findings: Findings) -> None:
    """Without coupling, the inhibitor hears only its noise."""
    with collecting():
        result = sv.segment(SCENES[0], preset="paper", record=True, coupling_mv=0, noise_mv=PRINTED["noise_mv"])
    rate_hz = len(result.spikes["inhibitor"]) / (result.steps * MODEL_STEP_S)
    findings.claim(
        "Its 30 mV of noise fires the inhibitor rarely",
        f"{PAPER_NOISE_RATE_HZ} spikes/s",
        f"{rate_hz:.0f} spikes/s, with uniform noise of that deviation",
        "",
        verdict(PAPER_NOISE_RATE_HZ / 2 < rate_hz < PAPER_NOISE_RATE_HZ * 2),
    )


def _hardware_claims(findings: Findings, median_steps: Array) -> None:
    rows = [
        [name, f"{steps:.0f}", f"{steps * FPGA_STEP_MS:.2f}", paper_ms]
        for name, steps, paper_ms in zip(NAMES, median_steps, PAPER_MS, strict=True)
    ]
    findings.table(
        "Median cycles to the first right read-out", ["scene", "cycles", "ms by eq 5", "the paper's ms"], rows
    )
    cycles = ", ".join(f"{steps:.0f}" for steps in median_steps)
    ours = f"needs an FPGA; {cycles} simulated cycles, with corrected constants"
    findings.claim("Time to segment at 50 MHz", "3.4, 3.96, 9.04 ms", ours, "", "not tested")
    findings.claim("FPGA area", "1,224 LUTs", "needs an FPGA", "", "not tested")


def _rounding(findings: Findings, seeds: range) -> None:
    found = [against_continuous(scene, seed, steps=1500) for seed in seeds for scene in SCENES]
    same, errors_mv, count_errors = zip(*found, strict=True)
    findings.table(
        "Brian2: fixed point against the continuous equations",
        ["same labels", "largest error before the first spike, mV", "largest error in the spike count"],
        [[f"{sum(same)}/{len(same)}", max(errors_mv), f"{max(count_errors):.1%}"]],
    )


def run(findings: Findings) -> None:
    _figures(findings)
    seeds = range(FIRST_SEED, FIRST_SEED + findings.size(200, 2))
    all_right, median_steps = _ablations(findings, seeds)
    _scene_claims(findings, all_right)
    _noise_claim(findings)
    by_count = _object_counts(findings)
    findings.claim(
        "Separates several objects at once",
        "up to 4 shown",
        f"{by_count[4]:.0%} at 4 objects, {by_count[8]:.0%} at 8, with corrected constants",
        "tuned: any number",
        verdict(by_count[4] >= RELIABLE_SHARE),
    )
    _hardware_claims(findings, median_steps)
    _rounding(findings, seeds[: findings.size(4, 1)])
