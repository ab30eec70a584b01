"""`ObjectFinder` and its Vars, in Lava's own runtime."""

import numpy as np

from lava_procs import ObjectFinder
from tests.helpers import raster
from tests.networks.objects.scenes import run_kernel
from tests.test_processes import FLOATING, listener

# isort: split
from lava.magma.core.run_conditions import RunSteps

IMAGE = np.array([[0.9, 0.9, 0, 0, 0.4, 0.4], [0.9, 0.9, 0, 0, 0.4, 0.4], [0] * 6])
SETTINGS = {"size_px": 4, "surround": False, "split": False}


def sent_around(change, steps_before, steps_after, lock_step=True):
    process = ObjectFinder(image=IMAGE, lock_step=lock_step, **SETTINGS)
    heard = listener(process, steps_before + steps_after)
    with heard:
        heard.run(RunSteps(steps_before), FLOATING)
        change(process)
        heard.run(RunSteps(steps_after))
        return np.moveaxis(heard.data.get(), -1, 0)


def spikes_of_a_frame(**changes):
    _, spikes = run_kernel(IMAGE, record=True, **SETTINGS, **changes)
    return raster(spikes["pixels"], spikes["done"].steps[0] + 1, IMAGE.shape)


def test_whole_frames_send_labels_and_follow_the_threshold():
    first, second = sent_around(lambda process: process.threshold.set(150), 1, 1, lock_step=False)
    assert first[0].tolist() == [1, 1, 0, 0, 2, 2] and second[0].tolist() == [1, 1, 0, 0, 0, 0]


def test_lock_step_has_the_kernels_spikes_and_takes_a_threshold_within_a_frame():
    both, brighter = spikes_of_a_frame(), spikes_of_a_frame(threshold=150)
    sent = sent_around(lambda process: process.threshold.set(150), len(both) + 6, len(brighter) - 6)
    assert (both.sum(), brighter.sum()) == (8, 4) and np.array_equal(sent, np.concatenate([both, brighter]))


def test_setting_v_fires_a_pixel():
    charge = np.zeros(IMAGE.shape)
    charge[2, 3] = 4096
    assert np.argwhere(sent_around(lambda process: process.v.set(charge), 2, 3)).tolist() == [[2, 2, 3]]
