"""A Network inside a program that forks or spawns."""

import copy
import multiprocessing
import pickle
import threading

import numpy as np
import pytest

import spikevision as sv
from tests.helpers import python

_shared = {}


def _strength(image):
    return _shared["network"](image).strength


def test_forked_workers_get_their_own_runtime_and_the_parent_keeps_its_own(rng):
    images = list(rng.random((12, 24, 24)))
    with sv.Network("edges") as _shared["network"]:
        expected = [_strength(image) for image in images]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            pending = pool.map_async(_strength, images, chunksize=1)
            meanwhile = [_strength(image) for image in images]
            in_workers = pending.get(120)
        afterwards = [_strength(image) for image in images]
    assert len({strength.tobytes() for strength in expected}) == len(images)
    assert all(np.array_equal(found, expected) for found in (in_workers, meanwhile, afterwards))


def test_a_child_forked_during_another_threads_frame_is_not_locked_out(photo):
    with sv.Network("edges") as _shared["network"]:
        expected, inside, forked = _strength(photo), threading.Event(), threading.Event()

        def hold_a_frame():
            with _shared["network"]._stages._one_at_a_time:
                inside.set()
                forked.wait()

        thread = threading.Thread(target=hold_a_frame)
        thread.start()
        inside.wait()
        try:
            with multiprocessing.get_context("fork").Pool(1) as pool:
                assert np.array_equal(pool.apply_async(_strength, (photo,)).get(60), expected)
        finally:
            forked.set()
            thread.join()


def test_a_child_that_closes_the_network_and_exits_leaves_the_parents_actors_alone():
    code = """
import os, sys, numpy as np, psutil, spikevision as sv
image = np.indices((40, 40)).min(axis=0) // 12 % 2 / 1.0
network = sv.Network("corners", edge_source="spiking")
expected, actors = network(image).points, psutil.Process().children()
for uses_it in (False, True):
    if not (child := os.fork()):
        same = not uses_it or np.array_equal(network(image).points, expected)
        network.close()
        sys.exit(not same)  # runs the exit handlers, as os._exit would not
    assert os.waitpid(child, 0)[1] == 0
assert len(expected) and np.array_equal(network(image).points, expected)
assert psutil.Process().children() == actors
"""
    python(code)


class Labelled(sv.Network):
    def __init__(self, label):
        super().__init__("edges", preset="paper", threshold=20, record=True, value_range=(0, 200), bands=2)
        self.label = label


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda network: pickle.loads(pickle.dumps(network))])
def test_a_network_pickles_by_its_settings(photo, clone):
    with Labelled("mine") as network:
        expected = network(photo)
        assert len(pickle.dumps(network)) < 2000
        with clone(network) as other:
            result = other(photo)
        assert network(photo).spikes == expected.spikes
    assert (type(other), other.label, result.preset, result.parameters) == (
        Labelled,
        "mine",
        "paper",
        expected.parameters,
    )
    assert result.spikes == expected.spikes and len(result.spikes["output"])


def test_spawned_workers_take_networks_and_functions_and_return_results(photo, tmp_path):
    with sv.Network("edges") as network, multiprocessing.get_context("spawn").Pool(1) as pool:
        expected = network(photo).strength
        results = [pool.apply_async(call, (photo,)).get(120) for call in (network, sv.detect_edges)]
    assert all(np.array_equal(result.strength, expected) for result in results)
    results[0].save(tmp_path / "a.npz")
    assert np.array_equal(sv.load(tmp_path / "a.npz").strength, expected)
