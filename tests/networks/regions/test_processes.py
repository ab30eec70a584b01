"""RegionFinder and RegionSheet in a user's own graph."""

import numpy as np
import pytest

import spikevision as sv
from bridge.chip.wave_labels import SILENT
from lava_procs import EdgeDetector, RegionFinder, RegionSheet
from tests.helpers import port_output, raster
from tests.test_processes import FLOATING, listener

# isort: split
from lava.magma.core.run_conditions import RunSteps
from lava.magma.core.run_configs import Loihi2HwCfg
from lava.proc.io.source import RingBuffer

EDGES = {"directions": 4, "output_weight_mv": 50, "surround": 0, "colour_gain": 3, "sigma_px": 1.5, "duration_ms": 16}
SHEET = {"coarseness": 0.6, "level_spikes": 2, "leader_spacing_px": 4, "duration_ms": 16}
WHOLE = SHEET | {"sigma_px": 1.5}


@pytest.fixture(scope="module")
def crop(photo):
    return photo[:16, 20:40]


@pytest.fixture(scope="module")
def expected(crop):
    found = sv.find_regions(crop, record=True, **WHOLE)
    assert found.count > 1
    return found


def fed_sheet(crop, lock_step):
    sheet = RegionSheet(shape=crop.shape[:2], lock_step=lock_step, **SHEET)
    EdgeDetector(image=crop, lock_step=lock_step, **EDGES).s_out.connect(sheet.a_in)
    return sheet


def test_whole_frames_give_the_functions_labels_until_the_threshold_is_set(crop, expected):
    for process in (fed_sheet(crop, lock_step=False), RegionFinder(image=crop, **WHOLE)):
        heard = listener(process, 2)
        with heard:
            heard.run(RunSteps(1), FLOATING)
            process.threshold.set(np.array([16.0]))
            heard.run(RunSteps(1))
            first, second = np.moveaxis(heard.data.get(), -1, 0)
        assert np.array_equal(first, expected.labels) and second.max() < first.max()


def test_in_lock_step_the_sheet_hears_the_edge_spikes_frame_after_frame(crop, expected):
    frame = raster(expected.spikes["pixels"], -(-expected.steps // 16) * 16, crop.shape[:2])
    sent = port_output(lambda: fed_sheet(crop, lock_step=True), 2 * len(frame))
    assert np.array_equal(sent, np.concatenate([frame, frame]))


def test_in_lock_step_the_whole_network_gives_the_functions_spikes(crop, expected):
    frame = raster(expected.spikes["pixels"], expected.steps, crop.shape[:2])
    sent = port_output(lambda: RegionFinder(image=crop, lock_step=True, **WHOLE), 2 * len(frame))
    assert np.array_equal(sent, np.concatenate([frame, frame]))


def test_v_shows_the_open_gates_and_a_potential_that_is_set_starts_a_wave():
    sheet = RegionSheet(image=np.zeros((3, 5)), lock_step=True, duration_ms=4)
    heard = listener(sheet, 30)
    with heard:
        heard.run(RunSteps(20), FLOATING)
        v = sheet.v.get()
        assert (v == 4).all()
        v[1, 4] += 1
        sheet.v.set(v)
        heard.run(RunSteps(10))
        sent = heard.data.get()
    spike_step = np.where(sent.any(axis=-1), sent.argmax(axis=-1), SILENT)
    assert spike_step[1].tolist() == [29, 27, 25, 23, 21]


@pytest.mark.parametrize(
    ("edge_options", "sheet_options", "words"),
    [
        ({"lock_step": True}, {}, "same lock_step"),
        ({}, {"lock_step": True}, "same lock_step"),
        ({"lock_step": True, "preset": "paper"}, {"lock_step": True}, "duration_ms=32 steps.* has 50"),
        ({"lock_step": True, "preset": "contours"}, {"lock_step": True}, "duration_ms=32 steps.* has 98"),
        ({}, {"duration_ms": 8}, "duration_ms=8 steps.* has 32"),
    ],
)
def test_an_edge_detector_that_does_not_suit_the_sheet_is_refused(crop, edge_options, sheet_options, words):
    sheet = RegionSheet(shape=crop.shape[:2], **sheet_options)
    EdgeDetector(image=crop, **edge_options).s_out.connect(sheet.a_in)
    with pytest.raises(sv.InputError, match=words):
        sheet.run(RunSteps(1), FLOATING)
    sheet.stop()


def test_more_spikes_than_steps_are_refused():
    sheet = RegionSheet(shape=(4, 4), duration_ms=8)
    RingBuffer(data=np.full((4, 4, 1), 9)).s_out.connect(sheet.a_in)
    with pytest.raises(sv.InputError, match="at most duration_ms=8 spikes"):
        sheet.run(RunSteps(3), FLOATING)
    sheet.stop()


def test_the_sheet_alone_never_stands_in_for_a_chip():
    with pytest.raises(sv.BackendError, match="RegionFinder"):
        RegionSheet(shape=(4, 4), lock_step=True).run(RunSteps(1), Loihi2HwCfg())
