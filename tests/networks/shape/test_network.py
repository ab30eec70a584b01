"""What the network recognises, and that every backend gives the same spikes."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data, draw

import spikevision as sv
from bridge.chip.fit import fits_on
from bridge.core.activity import Probe
from bridge.networks.shape import timetable, wiring
from bridge.networks.shape.built_in import OUTLINES, drawn
from bridge.networks.shape.circuit import GATE_EXP, GATE_WEIGHT
from bridge.networks.shape.parameters import ShapeParameters
from lava_procs import ShapeMemory
from lava_procs.packets import Pipe
from lava_procs.shape.simulation import ShapeSimulation
from tests.helpers import port_output, raster, seeds
from tests.networks.shape import SMALL_CIRCUIT
from tests.networks.shape.helpers import COARSE, without_runtime


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("angle_deg", [0, 17, 90, -90, -141, 178])
def test_the_query_is_the_example_mirrored_left_to_right_and_then_turned_anticlockwise(live, angle_deg, mirrored):
    example = drawn("flag")
    match = live(ndimage.rotate(np.fliplr(example) if mirrored else example, angle_deg, order=1)).match
    assert (match.label, match.mirrored) == ("flag", mirrored) and match.angle_deg == pytest.approx(angle_deg, abs=2)


def among_dots(picture):
    picture = np.pad(picture, 30)
    for centre in ((10, 12), (170, 40), (60, 140), (120, 125)):
        picture[draw.disk(centre, 6)] = 1
    return picture


def unevenly_lit(picture):
    noise = np.random.default_rng(0).normal(0, 0.03, picture.shape)
    return 0.4 * picture + np.linspace(0.1, 0.5, picture.shape[1]) + noise


@pytest.mark.parametrize(
    "change",
    [
        among_dots,
        unevenly_lit,
        pytest.param(lambda picture: 1 - picture, id="dark"),
        pytest.param(lambda picture: picture > 0.5, id="boolean"),
        pytest.param(lambda picture: picture[..., None] * [0.9, 0.2, 0.1], id="colour"),
        pytest.param(lambda picture: picture[16:112, 36:104], id="touching the border"),
        pytest.param(lambda picture: np.pad(picture.repeat(3, 0).repeat(3, 1), ((900, 20), (5, 600))), id="large"),
        pytest.param(lambda picture: np.pad(picture, ((2000, 20), (5, 3000))), id="small in a large frame"),
    ],
)
def test_size_place_shade_light_and_clutter_do_not_matter(live, change):
    match = live(change(drawn("flag"))).match
    assert match.label == "flag" and match.score > 0.85 and abs(match.angle_deg) < 2 and not match.mirrored


def test_a_foreign_picture_is_unknown_but_has_a_nearest_label(live, memory):
    for picture in (data.camera(), data.text(), drawn("disc")):
        match = live(picture).match
        assert match.label is None and match.nearest in memory.labels and 0 < match.score < 0.55
    assert without_runtime(drawn("disc"), memory=memory, min_score=0).match.label == match.nearest


@pytest.mark.parametrize("shape", [(1, 1), (1, 5000), (5000, 1), (2, 3), (40, 40)])
def test_any_size_runs_and_a_blank_picture_has_no_winner(live, rng, shape):
    blank = live(np.full(shape, 0.5))
    assert blank.winner == -1 and blank.match.nearest is None and blank.match.score == 0 and not blank.scores.any()
    assert np.isfinite(live(rng.random(shape)).scores).all()


def test_mirror_and_max_turn_limit_the_poses(memory):
    mirrored, turned = drawn("flag", mirrored=True), drawn("flag", 70)
    plain_only = without_runtime(mirrored, memory=memory, mirror=False)
    assert not plain_only.mirrored.any() and plain_only.scores[0] < 0.7 < 0.95 < without_runtime(mirrored).scores.max()
    assert without_runtime(turned, memory=memory, max_turn_deg=70).match.angle_deg == pytest.approx(70, abs=6)
    upright = without_runtime(turned, memory=memory, max_turn_deg=20)
    assert abs(upright.angles_deg).max() <= 22.5 and upright.scores[0] < 0.7


def test_the_weights_do_not_travel_with_a_query(live, memory, monkeypatch):
    sent, send = [], Pipe.send
    live(drawn("star"))
    monkeypatch.setattr(Pipe, "send", lambda pipe, message: (sent.append(pickle.dumps(message)), send(pipe, message)))
    result, weights = live(drawn("star")), memory.weights[0].tobytes()
    assert len(sent) == 1 and weights not in sent[0] and weights not in pickle.dumps(result)


def test_lava_and_brian2_agree_from_sensors_to_winner_on_a_memorys_best_examples(monkeypatch, caplog):
    monkeypatch.setattr("spikevision.networks.shape.EXAMPLES_CHECKED", 3)
    memory = sv.learn({name: drawn(name) for name in OUTLINES}, **COARSE)
    check = sv.crosscheck("shape", drawn("flag", 50), memory=memory)
    assert check.agree and len(check.layers) == 16 and all(layer.spikes[1] for layer in check.layers.values())
    assert check.layers["winner"].spikes == (1, 1) and "3 examples that match best" in caplog.text
    assert check._runs[1].outputs["sums"].shape == (3, 2, 8) and check._runs[1].outputs["winners"][-1]


@given(seeds, st.integers(2, 5), st.integers(4, 7), st.integers(1, 3), st.booleans(), st.sampled_from([0, 60, 180]))
def test_the_kernel_gives_the_circuits_spikes(seed, discs, sectors, size, mirror, max_turn_deg):
    settings = {"discs": discs, "sectors": sectors, "bins": size, "levels": 4 - size, "rings_per_bin": 2, "sigma_px": 4}
    settings |= {"mirror": mirror, "max_turn_deg": max_turn_deg}
    picture = drawn(list(OUTLINES)[seed % 8], seed)
    params = ShapeParameters(**settings)
    kernel = ShapeSimulation(ShapeMemory.blueprint.encode(picture, params), params).run(Probe(spikes=True))
    with sv.Network("shape", backend="loihi2-fast", record=True, **settings) as engine:
        engine(drawn("star"))  # which must leave nothing behind
        circuit = engine(picture)
    assert circuit.spikes == kernel.spikes
    assert np.array_equal(kernel.spikes["winner"].neurons, np.flatnonzero(kernel.outputs["winners"]))
    assert circuit.scores[circuit.winner] == circuit.scores.max() > 0


def test_the_race_finds_the_largest_sum_wherever_it_lies():
    params = ShapeParameters(**SMALL_CIRCUIT)
    table, simulation = timetable.timetable(params), ShapeSimulation(np.zeros((4, 2, 12), bool), params)
    for best in range(table.scout_threshold + 1):
        entries = np.array([best - 1, best, -best, best // 2 - 1, best - 1, best, -1, best - table.stride])
        race = simulation._race(np.roll(table.clock(), 1, axis=0), (8, 1, 1))
        next(race)
        sent = [race.send(64 * entries[:, None, None] * (step == table.memory_step + 1)) for step in range(table.steps)]
        assert sum(step["winner"] for step in sent).tolist() == [0, best > 0, 0, 0, 0, best > 0, 0, 0]
        assert not any(layer.any() for layer in sent[-1].values())


def test_no_count_passes_the_levels_without_the_gate():
    for arms_per_sector, bins, rings_per_bin in np.ndindex(8, 10, 6):
        pond = wiring.pond(
            ShapeParameters(arms_per_sector=arms_per_sector + 1, bins=bins + 1, rings_per_bin=rings_per_bin + 1)
        )
        assert pond.sector_weights.sum(axis=0).max() * pond.bin_weights.sum(axis=1).max() < GATE_WEIGHT << GATE_EXP


def test_the_process_sends_the_winner_in_both_modes():
    picture = drawn("arrow", 45)
    params = ShapeParameters(**COARSE)
    whole = ShapeSimulation(ShapeMemory.blueprint.encode(picture, params), params).run(Probe(spikes=True))
    stepped = port_output(lambda: ShapeMemory(image=picture, lock_step=True, **COARSE), whole.steps)
    assert np.array_equal(stepped, raster(whole.spikes["winner"], whole.steps, (8,)))
    at_once = port_output(lambda: ShapeMemory(image=picture, **COARSE), 1)
    assert at_once[0].tolist() == stepped.sum(axis=0).tolist() == [name == "arrow" for name in OUTLINES]


def test_fit_gives_the_most_examples_that_a_chip_holds(memory):
    found = sv.fit("shape", shape=(9, 9), memory=memory)
    assert found.fits and found.examples == 4 and found.bits["weight"] == 8 and not found.may_overflow
    assert (
        f"one chip holds {found.examples_on_chip:,}" in str(found) and found.examples_on_board > found.examples_on_chip
    )
    for count, fits in ((found.examples_on_chip, True), (found.examples_on_chip + 1, False)):
        full = memory.examples.only(np.arange(count) % 4)
        assert fits_on(1, sv.build_circuit("shape", shape=(9, 9), memory=full)) == fits
