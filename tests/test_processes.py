"""The Processes in a user's own graph, under Lava's own runtime."""

import numpy as np
import pytest

import spikevision as sv
from bridge.core.activity import Activity
from bridge.core.notes import collecting
from lava_procs import CornerDetector, EdgeDetector, RipplePond, Segmenter, SymmetryDetector

# isort: split
from lava.magma.core.run_conditions import RunSteps
from lava.magma.core.run_configs import Loihi2SimCfg
from lava.proc.io import sink, source

FLOATING = Loihi2SimCfg(select_tag="floating_pt")


def listener(process, steps):
    buffer = sink.RingBuffer(shape=process.s_out.shape, buffer=steps)
    process.s_out.connect(buffer.a_in)
    return buffer


@pytest.mark.parametrize("through_reshape", [False, True])
def test_spike_counts_are_not_taken_for_direction_codes(photo, through_reshape):
    edges, corners = EdgeDetector(image=photo), CornerDetector(shape=photo.shape[:2])
    (edges.s_out.flatten().reshape(photo.shape[:2]) if through_reshape else edges.s_out).connect(corners.a_in)
    with pytest.raises(sv.InputError, match=r"CornerDetector.a_in takes edge spikes.*EdgeDetector.s_out sends counts"):
        corners.run(RunSteps(1), FLOATING)


def test_plain_spikes_and_weights_pass_between_processes(photo):
    crop = photo[:12, :12]
    edges = EdgeDetector(image=crop, lock_step=True)
    corners, symmetry = CornerDetector(shape=(12, 12)), SymmetryDetector(shape=(12, 12), preset="paper", radius=4)
    edges.s_out.connect([corners.a_in, symmetry.a_in])
    heard = listener(symmetry, 32)
    with heard:
        heard.run(RunSteps(32), FLOATING)
        assert heard.data.get().any()


def test_contours_feed_corners_and_symmetry_directly():
    y, x = np.indices((70, 90))
    trapezium = 0.2 + 0.6 * ((y >= 12) & (y < 60) & (abs(x - 40) < 14 + y / 4))
    edges = EdgeDetector(image=trapezium, preset="contours")
    corners, symmetry = CornerDetector(shape=trapezium.shape), SymmetryDetector(shape=trapezium.shape)
    edges.s_out.connect([corners.a_in, symmetry.a_in])
    heard = [listener(process, 1) for process in (edges, corners, symmetry)]
    with edges:
        edges.run(RunSteps(1), FLOATING)
        sent, votes, response = (buffer.data.get()[..., 0] for buffer in heard)

    contours = sv.detect_edges(trapezium, preset="contours").strength > 0
    assert np.array_equal(sent, contours)
    alone = sv.detect_corners(contours)
    assert np.count_nonzero(votes) == len(alone.points) and np.array_equal(votes[tuple(alone.points.T)], alone.votes)
    from_left_to_right = alone.points[alone.points[:, 1].argsort()]
    assert abs(from_left_to_right - [(59, 12), (12, 24), (12, 56), (59, 68)]).max() <= 2
    mirrored = symmetry.blueprint.decode(Activity(1, {"response": response}), sent, symmetry.params)
    assert np.array_equal(mirrored.density, sv.symmetry_density(contours).density)
    assert mirrored.axes[0, 1:3] == pytest.approx([40, 90], abs=1)


def test_a_lock_step_listener_is_told_that_it_misses_a_lock_step_sender():
    edges = EdgeDetector(shape=(6, 6), preset="contours", lock_step=True)
    corners = CornerDetector(shape=(6, 6), lock_step=True)
    edges.s_out.connect(corners.a_in)
    with collecting() as notes:
        corners.check_wiring()
    assert "run the sender by whole frames" in notes[0]


@pytest.mark.parametrize(
    ("process", "shape", "value", "lock_step"),
    [
        (EdgeDetector, (6, 6), 255, False),
        (EdgeDetector, (6, 6), np.nan, True),
        (CornerDetector, (6, 6), 0.5, False),
        (Segmenter, (6, 6), -1, True),
        (SymmetryDetector, (6, 6), 256, False),
        (RipplePond, (1, 200, 200), 2, False),
    ],
)
def test_a_value_outside_the_contract_is_raised_by_lavas_own_run(process, shape, value, lock_step):
    given, network = (
        source.RingBuffer(data=np.full((*shape, 1), float(value))),
        process(shape=shape, lock_step=lock_step),
    )
    given.s_out.connect(network.a_in)
    heard = listener(network, 3)
    with pytest.raises(sv.InputError, match=rf"{process.__name__}.a_in takes .*, but got {value}"):
        heard.run(RunSteps(3), FLOATING)
    heard.stop()


@pytest.mark.parametrize("blocking", [True, False])
def test_a_bad_value_in_the_last_step_is_raised_too(blocking):
    given, network = source.RingBuffer(data=np.full((6, 6, 1), 2.0)), EdgeDetector(shape=(6, 6))
    given.s_out.connect(network.a_in)
    heard = listener(network, 1)
    with pytest.raises(sv.InputError, match=r"a_in takes .*, but got 2"):
        heard.run(RunSteps(1, blocking=blocking), FLOATING)
        heard.wait()
    heard.stop()


def test_a_threshold_set_between_whole_frames_holds_for_the_next(photo):
    crop = photo[:10, :12]
    edges = EdgeDetector(image=crop)
    heard = listener(edges, 2)
    with heard:
        heard.run(RunSteps(1), FLOATING)
        with pytest.raises(sv.ParameterError, match="threshold must be"):
            edges.threshold.set(np.array([-1.0]))
        with pytest.raises(sv.ParameterError, match="lock_step"):
            edges.v.set(np.ones((10, 12)))
        edges.threshold.set(np.array([30.0]))
        heard.run(RunSteps(1))
        first, second = np.moveaxis(heard.data.get(), -1, 0)
        assert edges.threshold.get().tolist() == [30]
    assert np.array_equal(first, sv.detect_edges(crop).strength) and second.any() and (first != second).any()
    assert np.array_equal(second, sv.detect_edges(crop, threshold=30).strength)
